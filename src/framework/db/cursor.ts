import { UserError } from '../core/errors.ts'

// A cursor is the sort key of the last row shown. It is short enough to fit in a component's id.

export function encodeCursor(parts: (string | number)[]): string {
  return parts.map((part) => (typeof part === 'number' ? part.toString(36) : part)).join('~')
}

export function decodeCursor(cursor: string, kinds: ('text' | 'number')[]): (string | number)[] {
  const parts = cursor
    .split('~')
    .map((part, index) => (kinds[index] === 'number' ? Number.parseInt(part, 36) : part))
  if (
    parts.length !== kinds.length ||
    parts.some((part) => typeof part === 'number' && !Number.isSafeInteger(part))
  ) {
    throw new UserError('That page cursor is not valid. Start from the first page.', { code: 'invalid' })
  }
  return parts
}
