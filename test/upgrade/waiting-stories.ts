// Runs that the upgrade finds in mid-wait, each with an effect of every kind in its journal.
import { expect } from 'vitest'
import type { Stage, Story } from './stage.ts'

const DAY = 24 * 60

/** What a run reports if no effect was repeated, and each gave its first result again. */
const MEMORY = {
  ticket: 1,
  passes: 1,
  unset: null,
  stored: 1,
  child: ['child', false],
  output: 1,
  progress: ['before', 'after'],
  refused: 'forbidden',
  thrown: 'no 1',
}

function waiter(name, about, outcome, more: Partial<Story> & { starts?: 'early' | 'late' } = {}): Story {
  const { starts = 'early', before = [], after = [] } = more
  return {
    ...more,
    name,
    about: `a run ${about}`,
    async [starts](stage: Stage) {
      await stage.make('waiter', { story: name, passes: 0 })
      await more[starts]?.(stage)
    },
    unordered: true,
    before: ['begun', 'child', 'announced', ...before],
    after: [...after, `remembers ${JSON.stringify(MEMORY)}`, `ended: ${outcome}`],
    async check(stage) {
      const { bot, site } = stage
      const changes = bot.requests.filter(
        ({ method, path }) => method !== 'GET' && path.includes(`/messages/${stage.post('begun').id}`),
      )
      expect(changes.map(({ method }) => method)).toEqual(['PUT', 'PATCH', 'PUT'])
      const refused = bot.requests.filter(({ body }) => body?.content === `«${name} forbidden»`)
      expect(refused).toHaveLength(1)
      expect([site.served(`/tickets/${name}`), site.served(`/throws/${name}`)]).toEqual([1, 1])
      expect(await stage.api(`/jobs/${stage.id}`)).toMatchObject({ status: 'completed', runs: 1 })
      await more.check?.(stage)
    },
  }
}

/** Checks that a step was tried by both versions, under one key. */
export function triedWithOneKey({ site }: Stage, path) {
  const tries = site.visits.filter((visit) => visit.path === path)
  expect(new Set(tries.map(({ served }) => served))).toEqual(new Set([false, true]))
  expect(new Set(tries.map(({ key }) => key)).size).toBe(1)
}

export const waitingStories: Story[] = [
  waiter('sleep', 'in sleep', 'slept', { endsAfter: DAY }),
  waiter('sleepuntil', 'in sleepUntil', 'slept', { endsAfter: DAY }),
  waiter('paused', 'that was paused in its sleep', 'slept', {
    early: ({ control }) => control('pause'),
    resume: ({ control }) => control('resume'),
    endsAfter: DAY,
  }),
  waiter('event', 'waiting for an event', 'here', { resume: ({ emit }) => emit('answer.event', 'here') }),
  waiter('checked', 'whose check has turned an event down', 'right', {
    late: ({ emit }) => emit('answer.checked', 'wrong'),
    async resume({ emit }) {
      await emit('answer.checked', 'wrong again')
      await emit('answer.checked', 'right')
    },
  }),
  waiter('pausedevent', 'whose event came while it was paused', 'kept', {
    early: ({ control }) => control('pause'),
    late: ({ emit }) => emit('answer.pausedevent', 'kept'),
    resume: ({ control }) => control('resume'),
  }),
  waiter('noevent', 'whose event never comes', 'timed out', { endsAfter: DAY }),
  waiter('button', 'waiting for one person to press a button', 'yes from its owner', {
    before: ['question'],
    async resume({ bot, post }) {
      await bot.click(post('question'), 'Yes', { user: 'member2' })
      await bot.click(post('question'), 'Yes')
    },
  }),
  waiter('form', 'waiting for a form', 'typed', {
    before: ['question'],
    resume: async ({ bot, post }) => bot.submit(await bot.click(post('question'), 'Yes'), { Word: 'typed' }),
  }),
  waiter('nobutton', 'whose button is never pressed', 'timed out', { before: ['question'], endsAfter: DAY }),
  waiter('job', 'waiting for another job to end', 'completed result', { endsAfter: DAY }),
  waiter('output', "waiting for another job's output", 'early late', { endsAfter: DAY }),
  waiter('queue', "waiting on another job's queue", 'first second', { endsAfter: DAY }),
  waiter('race', 'in a race', 'won', { resume: ({ emit }) => emit('answer.race', 'won') }),
  waiter('raced', 'past a race', 'won', { early: ({ emit }) => emit('answer.raced', 'won'), endsAfter: DAY }),
  waiter('all', 'with one of two waits answered', 'one two', {
    late: ({ emit }) => emit('answer.all.two', 'two'),
    resume: ({ emit }) => emit('answer.all.one', 'one'),
  }),
  waiter('branches', 'with two branches', 'true true', {
    before: ['quicker', 'slower'],
    endsAfter: DAY + 20,
  }),
  waiter('loop', 'in the second round of a loop', '1 2 3', {
    before: ['round', 'round'],
    after: ['round'],
    endsAfter: 180,
  }),
  waiter('again', 'that waits again after a timeout', 'timed out then here', {
    resume: ({ emit }) => emit('answer.again', 'here'),
  }),
  waiter('step', 'with a step in mid-retry', '1', {
    starts: 'late',
    check: (stage) => triedWithOneKey(stage, '/flaky/step'),
  }),
  waiter('failed', 'that failed, and is started again', '1', { resume: ({ control }) => control('start') }),
]
