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
  publishedAt?: number
}

/** A feed, with its items in the order of the document. */
export interface Feed {
  title: string
  items: Item[]
}
