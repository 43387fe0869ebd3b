// workerd provides this module, but the Workers types do not describe it.
declare module 'node:async_hooks' {
  export class AsyncLocalStorage<T> {
    run<R>(store: T, callback: () => R): R
    getStore(): T | undefined
  }
}

declare module 'node:zlib' {
  export function crc32(data: string): number
}
