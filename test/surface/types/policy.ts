// What the compiler cannot know about the package's types. The names are those in a record.

/** These show through the declarations, but no author names or builds them. They are left out of a record. */
export const INTERNAL = new Set(['Caller', 'JobHost', 'JobRecord', 'Person', 'Runtime', 'Snapshot', 'Waiter'])

/** Authors only hand these back, so they may gain members. The same goes for every class. */
const FRAMEWORK_MADE = new Set([
  ...['AnyCommand', 'CommandGroup', 'ComponentHandler', 'MenuCommand', 'SlashCommand', 'Option'],
  ...['EventClass', 'JobClass', 'JobInfo', 'JobSpec', 'Listener', 'ListenerContext', 'Schedule'],
  ...['Provision', 'Registry', 'Service', 'Setting', 'SimInteraction', 'SimMessage'],
])

/** Authors write these and the framework at most hands them back, so they may accept more. */
const AUTHOR_MADE = /Options$|^(Autocomplete|Check|Choice|Cooldown|Duration|MessageInput|ReplyInput)$/

/** `out` is what the framework gives to a program, and `in` what it takes from one. */
export type Flow = 'in' | 'out'

export function flowOf(name: string, isClass: boolean, met: Flow): Flow {
  const plain = name.replace(/#\d+$/, '')
  if (isClass || FRAMEWORK_MADE.has(plain)) return 'out'
  return AUTHOR_MADE.test(plain) ? 'in' : met
}
