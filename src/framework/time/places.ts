// What people call zones. Lists are text so that nothing is built until someone looks a zone up.

/** Runtimes list some zones under names that IANA has since replaced: old, then new. */
export const RENAMED = `Africa/Asmera Africa/Asmara, America/Godthab America/Nuuk, Asia/Calcutta Asia/Kolkata,
America/Buenos_Aires America/Argentina/Buenos_Aires, America/Coral_Harbour America/Atikokan,
Asia/Katmandu Asia/Kathmandu, Asia/Rangoon Asia/Yangon, Asia/Saigon Asia/Ho_Chi_Minh, Europe/Kiev Europe/Kyiv,
Atlantic/Faeroe Atlantic/Faroe, Pacific/Enderbury Pacific/Kanton, Pacific/Ponape Pacific/Pohnpei,
Pacific/Truk Pacific/Chuuk`

/** Well-known places, most asked for first: a zone, then its cities and any country that lies wholly in it. */
export const PLACES = `UTC: GMT, Zulu, Coordinated Universal
America/New_York: New York, New York City, NYC, Eastern, US Eastern, Boston, Miami, Atlanta, Philadelphia, Washington DC
America/Chicago: Chicago, Central, US Central, Dallas, Houston, Austin, San Antonio, Minneapolis, Nashville, New Orleans
America/Denver: Denver, Mountain, US Mountain, Salt Lake City
America/Los_Angeles: Los Angeles, LA, Pacific, US Pacific, San Francisco, Seattle, San Diego, Las Vegas, California
Europe/London: London, UK, United Kingdom, Britain, England, Scotland, Wales, Manchester, Edinburgh, Glasgow
Europe/Berlin: Berlin, Germany, Central European, Munich, München, Hamburg, Frankfurt, Cologne
Europe/Paris: Paris, France, Lyon, Marseille
Asia/Kolkata: Kolkata, India, Delhi, New Delhi, Mumbai, Bangalore, Bengaluru, Chennai, Pune
Asia/Tokyo: Tokyo, Japan, Osaka, Kyoto
Australia/Sydney: Sydney, Canberra
America/Sao_Paulo: São Paulo, Rio de Janeiro, Brasília
America/Toronto: Toronto, Montreal, Ottawa, Quebec
Asia/Shanghai: Shanghai, China, Beijing, Shenzhen, Guangzhou
Asia/Manila: Manila, Philippines
Asia/Singapore: Singapore
Asia/Seoul: Seoul, South Korea, Korea, Busan
Europe/Moscow: Moscow, Saint Petersburg
Europe/Istanbul: Istanbul, Turkey, Türkiye, Ankara
Asia/Dubai: Dubai, United Arab Emirates, UAE, Abu Dhabi
America/Mexico_City: Mexico City, Guadalajara
Africa/Lagos: Lagos, Nigeria, Abuja
Africa/Johannesburg: Johannesburg, South Africa, Cape Town
Pacific/Auckland: Auckland, New Zealand, Wellington, Christchurch
Asia/Jakarta: Jakarta
America/Vancouver: Vancouver
America/Edmonton: Calgary
America/Phoenix: Arizona
America/Anchorage: Alaska
Pacific/Honolulu: Honolulu, Hawaii
America/Argentina/Buenos_Aires: Buenos Aires, Argentina
America/Bogota: Bogotá, Colombia
America/Lima: Peru
America/Santiago: Chile
Europe/Dublin: Dublin, Ireland
Europe/Lisbon: Lisbon, Portugal, Porto
Europe/Madrid: Madrid, Spain, Barcelona
Europe/Rome: Rome, Italy, Milan
Europe/Amsterdam: Amsterdam, Netherlands, Rotterdam
Europe/Brussels: Brussels, Belgium
Europe/Zurich: Zürich, Switzerland, Geneva
Europe/Vienna: Vienna, Austria
Europe/Prague: Prague, Czechia
Europe/Warsaw: Warsaw, Poland, Kraków
Europe/Stockholm: Stockholm, Sweden
Europe/Oslo: Oslo, Norway
Europe/Copenhagen: Copenhagen, Denmark
Europe/Helsinki: Helsinki, Finland
Europe/Athens: Athens, Greece
Europe/Bucharest: Bucharest, Romania
Europe/Budapest: Budapest, Hungary
Europe/Kyiv: Kyiv, Ukraine
Africa/Cairo: Cairo, Egypt
Africa/Nairobi: Nairobi, Kenya
Africa/Casablanca: Morocco
Asia/Jerusalem: Jerusalem, Israel, Tel Aviv
Asia/Riyadh: Riyadh, Saudi Arabia
Asia/Tehran: Tehran, Iran
Asia/Karachi: Karachi, Pakistan, Lahore, Islamabad
Asia/Kathmandu: Kathmandu, Nepal
Asia/Dhaka: Dhaka, Bangladesh
Asia/Bangkok: Bangkok, Thailand
Asia/Ho_Chi_Minh: Ho Chi Minh City, Vietnam, Hanoi
Asia/Kuala_Lumpur: Kuala Lumpur, Malaysia
Asia/Hong_Kong: Hong Kong
Asia/Taipei: Taipei, Taiwan
Australia/Melbourne: Melbourne
Australia/Brisbane: Brisbane
Australia/Perth: Perth`

/** Names that cover several zones, and the most used of those. They are suggested, and never chosen for someone. */
export const SEVERAL_ZONES = `us, usa, united states, america: America/New_York America/Chicago America/Denver America/Los_Angeles
texas, tx: America/Chicago America/Denver
florida, fl: America/New_York America/Chicago
canada: America/Toronto America/Vancouver America/Edmonton America/Winnipeg America/Halifax
mexico: America/Mexico_City America/Tijuana America/Cancun
brazil, brasil: America/Sao_Paulo America/Manaus
australia: Australia/Sydney Australia/Melbourne Australia/Brisbane Australia/Adelaide Australia/Perth
russia: Europe/Moscow Asia/Yekaterinburg Asia/Novosibirsk Asia/Vladivostok
indonesia: Asia/Jakarta Asia/Makassar Asia/Jayapura
ist: Asia/Kolkata Europe/Dublin Asia/Jerusalem
ast: America/Halifax America/Puerto_Rico Asia/Riyadh`

/** Short names: the zone meant and, for a name that belongs to one season, its offset in hours. */
export const ABBREVIATIONS: Record<string, [zone: string, hours?: number]> = {
  et: ['America/New_York'],
  est: ['America/New_York', -5],
  edt: ['America/New_York', -4],
  ct: ['America/Chicago'],
  cst: ['America/Chicago', -6],
  cdt: ['America/Chicago', -5],
  mt: ['America/Denver'],
  mst: ['America/Denver', -7],
  mdt: ['America/Denver', -6],
  pt: ['America/Los_Angeles'],
  pst: ['America/Los_Angeles', -8],
  pdt: ['America/Los_Angeles', -7],
  akst: ['America/Anchorage', -9],
  akdt: ['America/Anchorage', -8],
  hst: ['Pacific/Honolulu'],
  brt: ['America/Sao_Paulo'],
  bst: ['Europe/London', 1],
  wet: ['Europe/Lisbon', 0],
  cet: ['Europe/Berlin', 1],
  cest: ['Europe/Berlin', 2],
  eet: ['Europe/Athens', 2],
  eest: ['Europe/Athens', 3],
  msk: ['Europe/Moscow'],
  sast: ['Africa/Johannesburg'],
  pkt: ['Asia/Karachi'],
  wib: ['Asia/Jakarta'],
  sgt: ['Asia/Singapore'],
  hkt: ['Asia/Hong_Kong'],
  pht: ['Asia/Manila'],
  jst: ['Asia/Tokyo'],
  kst: ['Asia/Seoul'],
  awst: ['Australia/Perth'],
  acst: ['Australia/Adelaide', 9.5],
  acdt: ['Australia/Adelaide', 10.5],
  aet: ['Australia/Sydney'],
  aest: ['Australia/Sydney', 10],
  aedt: ['Australia/Sydney', 11],
  nzst: ['Pacific/Auckland', 12],
  nzdt: ['Pacific/Auckland', 13],
}
