// Discord's markdown, read into a tree. It never makes HTML, so text can only ever be shown as text.

export type Tag =
  'strong' | 'em' | 'u' | 's' | 'spoiler' | 'blockquote' | 'h1' | 'h2' | 'h3' | 'small' | 'item'

export type Node =
  | string
  | { kind: Tag; children: Node[] }
  | { kind: 'link'; url: string; children: Node[] }
  | { kind: 'code' | 'pre' | 'mention' | 'command'; text: string }
  | { kind: 'user' | 'role' | 'channel'; id: string }
  | { kind: 'time'; at: number; style: string }

type Rule = [pattern: RegExp, make: (groups: string[], inner: (text: string) => Node[]) => Node]

const MAX_DEPTH = 8
const MAX_DATE_MS = 8.64e15

const wrap = (kind: Tag, pattern: RegExp): Rule => [
  pattern,
  ([, text = ''], inner) => ({ kind, children: inner(text) }),
]

const LINE_RULES: Rule[] = [
  wrap('blockquote', />>> (.+)/sy),
  [
    /(?:> .*(?:\n|$))+/y,
    ([all = ''], inner) => ({ kind: 'blockquote', children: inner(all.replace(/^> |\n$/gm, '')) }),
  ],
  wrap('h3', /### +(.+)\n?/y),
  wrap('h2', /## +(.+)\n?/y),
  wrap('h1', /# +(.+)\n?/y),
  wrap('small', /-# +(.+)\n?/y),
  wrap('item', / {0,8}[-*] +(.+)\n?/y),
]

const RULES: Rule[] = [
  [/\\([^\p{L}\p{N}\s])/uy, ([, char = '']) => char],
  [/```(?:[\w+-]*\n)?(.+?)\n?```\n?/sy, ([, text = '']) => ({ kind: 'pre', text })],
  [/(``?)(?!`)(.*?[^`])\1(?!`)/sy, ([, , text = '']) => ({ kind: 'code', text })],
  [
    /<(@!?|@&|#)(\d{1,20})>/y,
    ([, sign, id = '']) => ({ kind: sign === '#' ? 'channel' : sign === '@&' ? 'role' : 'user', id }),
  ],
  [
    /<t:(-?\d{1,13})(?::([tTdDfFsSR]))?>/y,
    ([all = '', seconds, style = 'f']) => {
      const at = Number(seconds) * 1000
      return Math.abs(at) > MAX_DATE_MS ? all : { kind: 'time', at, style }
    },
  ],
  [/<(\/[-_\p{L}\p{N} ]{1,100}):\d{1,20}>/uy, ([, text = '']) => ({ kind: 'command', text })],
  [/<a?(:\w{2,32}:)\d{1,20}>/y, ([, name = '']) => name],
  [/@(?:everyone|here)\b/y, ([text = '']) => ({ kind: 'mention', text })],
  [
    /\[((?:\\.|[^\]\\\n])+)\]\(<?(https?:\/\/[^\s<>)]+)>?\)/y,
    ([, text = '', url = ''], inner) => ({ kind: 'link', url, children: inner(text) }),
  ],
  [/<(https?:\/\/[^\s<>]+)>/y, ([, url = '']) => ({ kind: 'link', url, children: [url] })],
  [/https?:\/\/[^\s<]*[^\s<.,:;"')\]]/y, ([url = '']) => ({ kind: 'link', url, children: [url] })],
  wrap('strong', /\*\*((?:\\.|[^\\])+?)\*\*(?!\*)/sy),
  wrap('u', /__((?:\\.|[^\\])+?)__(?!_)/sy),
  wrap('em', /\*(?=[^\s*])((?:\\.|\*\*|[^\\*])+?)(?<!\s)\*(?!\*)/sy),
  wrap('em', /(?<![\p{L}\p{N}])_((?:\\.|[^\\_])+)_(?![\p{L}\p{N}])/suy),
  wrap('s', /~~((?:\\.|[^\\])+?)~~/sy),
  wrap('spoiler', /\|\|((?:\\.|[^\\])+?)\|\|/sy),
]

const ALL_RULES = [...LINE_RULES, ...RULES]

function matchAt(text: string, at: number, depth: number): [node: Node, length: number] {
  for (const [pattern, make] of at === 0 || text[at - 1] === '\n' ? ALL_RULES : RULES) {
    pattern.lastIndex = at
    const match = pattern.exec(text)
    if (match) return [make(match, (inner) => parseMarkdown(inner, depth + 1)), match[0].length]
  }
  return [text.charAt(at), 1]
}

export function parseMarkdown(text: string, depth = 0): Node[] {
  if (depth >= MAX_DEPTH) return [text]
  const nodes: Node[] = []
  for (let at = 0; at < text.length; ) {
    const [node, length] = matchAt(text, at, depth)
    if (typeof node === 'string' && typeof nodes.at(-1) === 'string') nodes[nodes.length - 1] += node
    else nodes.push(node)
    at += length
  }
  return nodes
}
