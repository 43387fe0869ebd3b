import { ApiError } from '../errors.ts'
import { readMessage } from '../rules/message-form.ts'
import { ids } from '../world/default-world.ts'
import type { InteractionState, SimMessage } from '../world/state.ts'
import { wireMessage } from '../world/wire-message.ts'
import { noContent, type Parts, type Routes } from './context.ts'

/** The routes that an interaction's token opens. */
export function webhookRoutes(app: Routes, { world, messages, responses }: Parts): void {
  function open(params: { app: string; token: string }): InteractionState {
    const state = world.interactions.get(params.token)
    if (params.app !== ids.bot || state?.dead) throw new ApiError(10015)
    if (!state || world.now() - state.at >= world.rules.tokenLifetimeMs) throw new ApiError(50027)
    // The webhook comes into being with the first response, so an edit that outruns it finds nothing.
    if (state.responseType === undefined || state.responseType === 8) throw new ApiError(10015)
    if (!world.channels.has(state.channelId)) throw new ApiError(10003)
    return state
  }

  function find(params: { app: string; token: string; message: string }): SimMessage {
    const state = open(params)
    const id = params.message === '@original' ? state.originalId : params.message
    if (id !== state.originalId && !state.followUpIds.includes(params.message)) throw new ApiError(10008)
    return messages.get(state.channelId, id)
  }

  app.post('/interactions/:id/:token/callback', (c) => {
    const state = world.interactions.get(c.req.param('token'))
    if (state?.id !== c.req.param('id')) throw new ApiError(10062)
    responses.respond(state, c.env.body, c.env.uploads)
    if (c.req.query('with_response') !== 'true') return noContent()
    const message = world.messages.get(state.originalId ?? '')
    const type = state.responseType
    return Response.json({
      interaction: { id: state.id, type: state.type, response_message_id: message?.id },
      ...(message &&
        (type === 4 || type === 7) && { resource: { type, message: wireMessage(world, message) } }),
    })
  })

  app.post('/webhooks/:app/:token', (c) =>
    Response.json(wireMessage(world, responses.followUp(open(c.req.param()), c.env.body, c.env.uploads))),
  )
  app.get('/webhooks/:app/:token/messages/:message', (c) =>
    Response.json(wireMessage(world, find(c.req.param()))),
  )

  app.patch('/webhooks/:app/:token/messages/:message', (c) => {
    const message = find(c.req.param())
    return Response.json(
      wireMessage(world, messages.edit(message, readMessage(c.env.body, c.env.uploads, message))),
    )
  })

  app.delete('/webhooks/:app/:token/messages/:message', (c) => {
    messages.delete(find(c.req.param()))
    return noContent()
  })
}
