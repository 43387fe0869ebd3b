/** A target, and how the measurement stands against it. */
export interface Verdict {
  target: string
  measured: string
  met: boolean
}

export interface Table {
  title: string
  /** The first is the heading. */
  rows: string[][]
}

export interface Report {
  tables: Table[]
  verdicts: Verdict[]
}

/** Markdown, padded so that it also reads well in a terminal. */
export function renderTable({ title, rows }: Table): string {
  const [heading = [], ...body] = rows
  const widths = heading.map((_, column) => Math.max(3, ...rows.map((row) => row[column]?.length ?? 0)))
  const line = (cells: string[]): string =>
    `| ${widths.map((width, column) => (cells[column] ?? '').padEnd(width)).join(' | ')} |`
  const rule = widths.map((width) => '-'.repeat(width))
  return [title, '', ...[heading, rule, ...body].map(line), ''].join('\n')
}

export function verdictTable(title: string, verdicts: Verdict[]): Table {
  const rows = verdicts.map(({ target, measured, met }) => [target, measured, met ? 'met' : 'MISSED'])
  return { title, rows: [['Target', 'Measured', 'Result'], ...rows] }
}
