import * as v from 'valibot'
import { ROLES } from '../core/team/roles.ts'
import { TimestampSchema } from './common.ts'

export const SessionSchema = v.object({ name: v.string(), role: v.picklist(ROLES) })
export type Session = v.InferOutput<typeof SessionSchema>

/** `author` made it. */
export const TokenSchema = v.object({ ...SessionSchema.entries, author: v.string(), created_at: TimestampSchema })
export type ListedToken = v.InferOutput<typeof TokenSchema>

export const NewTokenSchema = v.object({ ...TokenSchema.entries, token: v.string() })
export type NewToken = v.InferOutput<typeof NewTokenSchema>
