// Their handlers make jobs, which make posts, which have buttons. So the ids stand apart from the handlers.
import { button, row } from 'cogwork'

export const ENTER = 'giveaway.enter'
export const LEAVE = 'giveaway.leave'

type Row = ReturnType<typeof row>

export const enterRow = (id: string): Row => row(button(`${ENTER}:${id}`, 'Enter', { style: 'primary' }))
export const leaveRow = (id: string): Row => row(button(`${LEAVE}:${id}`, 'Leave'))
