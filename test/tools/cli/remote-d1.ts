/**
 * Remote D1 cuts a script at a semicolon that ends a line, also inside a trigger, and then answers "incomplete input"
 * (cloudflare/workers-sdk#15690). So a trigger must end on the line where it begins.
 */
export const splitsTrigger = (sql) =>
  sql.split('\n').some((line) => /^\s*CREATE\s+TRIGGER\b/i.test(line) && !/\bEND;/.test(line))
