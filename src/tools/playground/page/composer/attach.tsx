import type { VNode } from 'preact'
import type { Staged } from '../../protocol.ts'

export function AttachButton({ onChoose }: { onChoose(files: File[]): void }): VNode {
  const choose = (event: Event): void => {
    const input = event.target as HTMLInputElement
    onChoose([...(input.files ?? [])])
    input.value = ''
  }
  return (
    <label class="attach" title="Attach a file">
      <input type="file" multiple aria-label="Attach a file" onChange={choose} />+
    </label>
  )
}

/** The files that go with the next message or command. */
export function StagedFiles({
  files,
  onChange,
}: {
  files: Staged[]
  onChange(files: Staged[]): void
}): VNode | null {
  if (files.length === 0) return null
  return (
    <div class="row">
      {files.map((file) => (
        <button
          key={file.upload}
          type="button"
          class="quiet"
          aria-label={`Remove ${file.name}`}
          onClick={() => onChange(files.filter((other) => other !== file))}
        >
          {file.name} ×
        </button>
      ))}
    </div>
  )
}
