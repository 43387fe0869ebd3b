// Compiled, never run. Each @ts-expect-error fails the test if the line stops being an error.
import { CustomEvent, EventJob, Job, type JobManager, on, onBatch } from 'cogwork'
import { expectTypeOf } from 'vitest'

class Order extends CustomEvent<{ total: number }> {
  static type = 'order'
}

class Count extends Job<{ step: number }> {
  static type = 'count'
  declare outputs: { total: number }
  declare queues: { lines: string }
  methods = { add: (by: number) => this.data.step + by }

  async onRun() {
    expectTypeOf(await this.step('one', async () => 1)).toEqualTypeOf<number>()
    const order = await this.manager.waitForEvent(Order, { check: ({ data }) => data.total > 1 })
    expectTypeOf(order).toEqualTypeOf<Order>()
    // @ts-expect-error: total is a number
    await this.setOutput('total', 'many')
    // @ts-expect-error: there is no such queue
    await this.pushOutput('rows', 'a')
    return 'done'
  }
}

class Ear extends EventJob<Record<never, never>, Order> {
  static type = 'ear'
  onRun({ data }: Order) {
    return data.total
  }
}

export async function use(jobs: JobManager) {
  await jobs.createAndRegister(Ear)
  // @ts-expect-error: its data is required
  await jobs.createAndRegister(Count)
  // @ts-expect-error: step is a number
  await jobs.createAndRegister(Count, { step: '1' })
  const count = await jobs.createAndRegister(Count, { step: 1 })
  expectTypeOf(count.data).toEqualTypeOf<{ step: number }>()
  expectTypeOf(await count.call('add', 1)).toEqualTypeOf<number>()
  expectTypeOf(await count.output('total')).toEqualTypeOf<number | undefined>()
  expectTypeOf((await count.readQueue('lines')).items).toEqualTypeOf<string[]>()
  expectTypeOf((await count.waitUntilDone()).result).toEqualTypeOf<string | undefined>()
  expectTypeOf((await jobs.find({ type: Count })).jobs[0]?.data.step).toEqualTypeOf<number | undefined>()
  // @ts-expect-error: add takes a number
  await count.call('add', 'one')
  // @ts-expect-error: step is a number
  await jobs.modify(count, { data: { step: 'two' } })
}

on(Order, (_ctx, order) => expectTypeOf(order.data.total).toEqualTypeOf<number>())
onBatch(Order, (_ctx, orders) => expectTypeOf(orders).toEqualTypeOf<Order[]>(), {
  key: ({ data }) => `${data.total}`,
})
