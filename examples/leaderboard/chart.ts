// A bar chart as a PNG. Discord does not show SVG, and a Worker has no canvas.

const [WIDTH, ROW, BAR, MARGIN] = [480, 28, 20, 8]
/** Red, green and blue of the background, the leader's bar and the other bars. */
const PALETTE = [43, 45, 49, 240, 178, 50, 88, 101, 242]
const SIGNATURE = [137, 80, 78, 71, 13, 10, 26, 10]

const bytesOf = (number: number): number[] => [24, 16, 8, 0].map((shift) => (number >>> shift) & 255)

function crc32(bytes: number[]): number {
  let crc = -1
  for (const byte of bytes) {
    crc ^= byte
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0)
  }
  return ~crc
}

function chunk(type: string, data: number[]): number[] {
  const body = [...new TextEncoder().encode(type), ...data]
  return [...bytesOf(data.length), ...body, ...bytesOf(crc32(body))]
}

/** One bar for each value, from the top. The first is the largest. */
export async function barChart(values: number[]): Promise<Uint8Array> {
  const height = values.length * ROW + MARGIN
  // Each line is a filter byte, and then a palette index for each pixel.
  const pixels = new Uint8Array((WIDTH + 1) * height)
  for (const [rank, value] of values.entries()) {
    const length = Math.ceil(((WIDTH - 2 * MARGIN) * value) / (values[0] ?? 1))
    for (let line = 0; line < BAR; line++) {
      const start = (MARGIN + rank * ROW + line) * (WIDTH + 1) + 1 + MARGIN
      pixels.fill(rank === 0 ? 1 : 2, start, start + length)
    }
  }
  const deflated = new Response(new Blob([pixels]).stream().pipeThrough(new CompressionStream('deflate')))
  return Uint8Array.from([
    ...SIGNATURE,
    ...chunk('IHDR', [...bytesOf(WIDTH), ...bytesOf(height), 8, 3, 0, 0, 0]),
    ...chunk('PLTE', PALETTE),
    ...chunk('IDAT', [...new Uint8Array(await deflated.arrayBuffer())]),
    ...chunk('IEND', []),
  ])
}
