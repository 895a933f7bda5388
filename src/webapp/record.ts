import { Properties } from 'properties-file/parser'
import { withZip } from '../formats/zip.js'
import type { Api } from '../toolchain/lines.js'

export const RECORD = 'META-INF/tcd.properties'

/** What a WAR needs of its server. */
export interface Needs {
  /** The version of Tomcat that its pages were compiled for. */
  tomcat?: string
  /** The oldest Java that runs its classes. */
  java?: number
  api?: Api
}

export interface WarRecord extends Needs {
  /** It comes from the application's content, and so is the same for every Tomcat, time and commit. */
  id?: string
  commit?: string
  /** The API that its witness is written for, if it has one. */
  witness?: Api
}

export function recordOf({ tomcat, java, api, id, commit, witness }: WarRecord): Buffer {
  const fields = Object.entries({ tomcat, java, api, id, commit, witness }).filter(([, value]) => value !== undefined)
  const heading = '# What this WAR is, and needs of its server. Written by tcd.'
  return Buffer.from([heading, ...fields.map((field) => field.join('=')), ''].join('\n'))
}

/** Gives undefined for a WAR that tcd did not build. */
export function readRecord(war: string): WarRecord | undefined {
  const record = withZip(war, (zip) => zip.readNamed(RECORD))
  if (!record) return undefined
  const { tomcat, java, api, id, commit, witness } = new Properties(record).toObject()
  return { tomcat, java: java ? Number(java) : undefined, api: api as Api, id, commit, witness: witness as Api }
}
