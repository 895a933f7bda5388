import fs from 'node:fs'
import path from 'node:path'
import { MANIFEST, SIGNATURE } from '../formats/jar.js'
import { writeFile } from '../support/files.js'
import { type Finding, finding } from '../support/finding.js'
import { WEB_XML } from '../webapp/application.js'
import { JASPER_SERVLET } from '../webapp/pages.js'
import { RECORD } from '../webapp/record.js'
import type { Tree } from '../webapp/tree.js'

const RESERVED = /^META-INF\/tcd\//
const ADDED = /^META-INF\/tcd(\.properties$|\/)|^WEB-INF\/classes\/tcd\/(pages\/|witness\/|jars\/|$)/
const INITIALIZERS = /^WEB-INF\/classes\/META-INF\/services\/\w+\.servlet\.ServletContainerInitializer$/
const LISTED = /^tcd\.(pages|witness)\./m
// A WAR whose record has no id names this servlet in its web.xml, and has its pages on the class path.
const OLD_SERVLET = 'tcd.runtime.PrecompiledJspServlet'
const OLD_CLASSES = /^WEB-INF\/classes\/(org\/apache\/jsp|tcd\/runtime)\//

/** Removes a signature, which packing again would void, and what an earlier build by tcd added. */
export function forRepacking(tree: Tree, scratch: string): { tree: Tree; findings: Finding[] } {
  const [files, folders] = [new Map(tree.files), new Set(tree.folders)]
  const drop = (pattern: RegExp): void => {
    for (const names of [files, folders]) for (const name of names.keys()) if (pattern.test(name)) names.delete(name)
  }
  const edit = (name: string, change: (text: string) => string): boolean => {
    const file = files.get(name)
    const before = file ? fs.readFileSync(file.path, 'latin1') : ''
    const after = change(before)
    if (!file || after === before) return false
    const copy = path.join(scratch, name)
    writeFile(copy, Buffer.from(after, 'latin1'))
    if (after) files.set(name, { name, path: copy, stats: fs.statSync(copy), original: file.original ?? file.path })
    else files.delete(name)
    return true
  }

  const isTcds = files.has(RECORD)
  drop(isTcds ? ADDED : RESERVED)
  if (isTcds) {
    for (const name of [...files.keys()].filter((each) => INITIALIZERS.test(each))) edit(name, withoutAdded)
    if (edit(WEB_XML, (text) => text.replaceAll(OLD_SERVLET, JASPER_SERVLET))) drop(OLD_CLASSES)
  }
  const signature = [...files.keys()].find((name) => /^META-INF\/[^/]+\.SF$/i.test(name))
  if (signature) {
    drop(SIGNATURE)
    edit(MANIFEST, withoutDigests)
  }
  return { tree: { ...tree, files, folders }, findings: signature ? [lostSignature(signature)] : [] }
}

function withoutAdded(list: string): string {
  const own = list.split('\n').filter((line) => !LISTED.test(line))
  return LISTED.test(list) ? own.join('\n').replace(/\n$/, '') : list
}

/** A manifest's line goes on in the next if that starts with a space. */
const withoutDigests = (manifest: string): string =>
  manifest
    .replace(/^[\w-]+-Digest: .*\r?\n( .*\r?\n)*/gim, '')
    .replace(/^Name: .*\r?\n( .*\r?\n)*(\r?\n|$(?![^]))/gim, '')

const lostSignature = (file: string): Finding =>
  finding(
    'signature-removed',
    { file },
    'the application is signed, and packing it again voids the signature, so the WAR has none',
    'sign the WAR that tcd builds; or push the signed one untouched, with "tcd deploy --war"',
  )
