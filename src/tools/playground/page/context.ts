import { createContext } from 'preact'
import { useContext } from 'preact/hooks'
import type { Action, ChatView, Seat } from '../protocol.ts'

export interface Page {
  view: ChatView
  seat: Seat
  /** Shows the error or the modal that comes of it, and says whether it worked. */
  act(action: Action): Promise<boolean>
  fail(error: string | undefined): void
  /** Whether pictures on public sites load without a press on each. */
  webPictures: boolean
  setWebPictures(on: boolean): void
  move(change: Partial<Seat>): void
  /** Puts text in the message box. */
  compose(text: string): void
}

export const PageContext = createContext<Page | undefined>(undefined)

export const usePage = (): Page => useContext(PageContext) as Page
