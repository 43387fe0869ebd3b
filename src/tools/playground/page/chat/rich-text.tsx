import type { ComponentChildren, VNode } from 'preact'
import { useMemo, useState } from 'preact/hooks'
import { formatTime, useTicking } from '../../../pages/parts/clock.ts'
import type { Named } from '../../protocol.ts'
import { type Page, usePage } from '../context.ts'
import { type Node, parseMarkdown } from './markdown.ts'

/** Anything but a web address is left unlinked. */
export function Link({
  url,
  children,
  ...rest
}: {
  url?: string
  class?: string
  children: ComponentChildren
}): VNode {
  if (!url || !/^https?:\/\//i.test(url)) return <span {...rest}>{children}</span>
  return (
    <a {...rest} href={url} title={url} target="_blank" rel="noopener noreferrer">
      {children}
    </a>
  )
}

function Timestamp({ at, format }: { at: number; format: string }): VNode {
  return (
    <time class="stamp" dateTime={new Date(at).toISOString()} title={formatTime(at, 'F')}>
      {useTicking(() => formatTime(at, format))}
    </time>
  )
}

function Spoiler({ children }: { children: ComponentChildren }): VNode {
  const [shown, setShown] = useState(false)
  if (shown) return <span class="stamp">{children}</span>
  return (
    <button type="button" class="spoiler" aria-label="Show spoiler" onClick={() => setShown(true)}>
      <span>{children}</span>
    </button>
  )
}

function show(node: Node, page: Page): ComponentChildren {
  if (typeof node === 'string') return node
  const children = 'children' in node ? node.children.map((child) => show(child, page)) : undefined
  const mention = (sign: string, among: Named[], id: string): VNode => (
    <span class="mention">{sign + (among.find((item) => item.id === id)?.name ?? 'unknown')}</span>
  )
  switch (node.kind) {
    case 'user':
      return mention('@', page.view.people, node.id)
    case 'role':
      return mention('@', page.view.roles, node.id)
    case 'channel':
      return mention('#', page.view.channels, node.id)
    case 'mention':
      return <span class="mention">{node.text}</span>
    case 'command':
      return (
        <button type="button" class="mention" onClick={() => page.compose(`${node.text} `)}>
          {node.text}
        </button>
      )
    case 'time':
      return <Timestamp at={node.at} format={node.style} />
    case 'link':
      return <Link url={node.url}>{children}</Link>
    case 'spoiler':
      return <Spoiler>{children}</Spoiler>
    case 'code':
      return <code>{node.text}</code>
    case 'pre':
      return <pre>{node.text}</pre>
    case 'h1':
    case 'h2':
    case 'h3':
    case 'item':
      return <div class={node.kind}>{children}</div>
    default:
      return <node.kind>{children}</node.kind>
  }
}

export function RichText({ text, children }: { text: string; children?: ComponentChildren }): VNode {
  const page = usePage()
  const nodes = useMemo(() => parseMarkdown(text), [text])
  return (
    <div class="rich">
      {nodes.map((node) => show(node, page))}
      {children}
    </div>
  )
}
