const TOKENS = /--[^\n]*|\/\*[\s\S]*?(?:\*\/|$)|'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|\w+|[\s\S]/g
const TRIGGER = /^\s*create\s+(temp\w*\s+)?trigger\b/i

/** The statements of a script, without their comments. Each is on one line, as a trigger must be for remote D1. */
export function splitSql(script: string): string[] {
  const statements: string[] = []
  let current = ''
  for (const [token] of script.matchAll(TOKENS)) {
    // As in SQLite itself, a trigger lasts until "; END;".
    if (token === ';' && (!TRIGGER.test(current) || /;\s*end\s*$/i.test(current))) {
      statements.push(current)
      current = ''
    } else current += /^(--|\/\*|\s)/.test(token) ? ' ' : token
  }
  return [...statements, current].map((statement) => statement.trim()).filter(Boolean)
}
