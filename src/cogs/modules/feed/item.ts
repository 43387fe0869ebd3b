/** One entry of a feed in any format. Its text is plain and its addresses are absolute. */
export interface Item {
  id?: string
  link?: string
  title: string
  summary: string
  /** The whole article, where the feed has one beside the summary. Only the keyword filter reads it. */
  content: string
  categories: string[]
  author?: string
  image?: string
  /** The feed says that it is for adults only. */
  adult?: true
  publishedAt?: number
  /** These fields at their most literal, where what is shown differs. Stored fingerprints are made from them. */
  asWritten?: Pick<Item, 'title' | 'summary' | 'publishedAt'>
}

/** A feed, with its items in the order of the document. */
export interface Feed {
  title: string
  items: Item[]
  /** Hashes of the document's text, a run of items at a time. */
  stretches?: string
  /** How many more items it has, which were not parsed since they have not changed. */
  unread?: number
}
