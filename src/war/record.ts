import { Properties } from 'properties-file/parser'
import { damagedArchive } from '../support/unzip.js'
import { withZip, ZipError } from '../support/zip.js'
import type { Api } from '../toolchain/lines.js'

export const RECORD = 'META-INF/tcd.properties'

/** What a WAR needs of its server. */
export interface Needs {
  /** The release that its pages were compiled for. */
  tomcat?: string
  /** The oldest Java that runs its classes. */
  java?: number
  api?: Api
}

export function recordOf({ tomcat, java, api }: Needs): Buffer {
  const fields = Object.entries({ tomcat, java, api }).filter(([, value]) => value !== undefined)
  return Buffer.from(
    ['# What this WAR needs of its server. Written by tcd.', ...fields.map((field) => field.join('=')), ''].join('\n'),
  )
}

/** Undefined for a WAR that tcd did not build. */
export function readRecord(war: string): Needs | undefined {
  try {
    const record = withZip(war, (zip) => zip.readNamed(RECORD))
    if (!record) return undefined
    const { tomcat, java, api } = new Properties(record).toObject()
    return { tomcat, java: java ? Number(java) : undefined, api: api as Api | undefined }
  } catch (error) {
    throw error instanceof ZipError ? damagedArchive(war, error) : error
  }
}
