import fs from 'node:fs'
import path from 'node:path'
import { expect, inject, onTestFinished } from 'vitest'
import { get, project, writeFiles } from '../support/project.js'
import { onWindows, startNode } from './wine.js'

export const { bin, profile, tomcat, unpacking, packed } = inject('windows')

/** Wine's code page is the Western one, which has the first of these letters and lacks the others. */
export const FOLDER = 'Büro магазин 商店'

/** A project whose commands the installed package runs on the Windows build of Node. */
export function windowsProject(files, options) {
  const app = project(files, { name: FOLDER, 'tomcat.version': tomcat.version, ...options })
  const env = { TCD_CACHE: onWindows(`${profile}/tcd`), TEST_TEMP: onWindows(`${profile}/Temp`) }
  const start = (args) => {
    const program = startNode([onWindows(bin), ...args], { cwd: app.dir, env })
    onTestFinished(() => program.stop())
    return program
  }
  return Object.assign(app, { start })
}

// Java's streams, like most Windows programs, share a file for reading and writing but not for deleting.
const HOLDER = `<%@ page import="java.io.*,java.util.*" session="false" %>
<%! Map<String, InputStream> held = new Hashtable<>(); %><%
  String file = request.getParameter("file");
  if (held.containsKey(file)) held.remove(file).close();
  else held.put(file, new FileInputStream(file));
%>`

/** Has another Windows process open the file, until the result is called or the test ends. */
export async function holdOpen(file) {
  const folder = path.join(unpacking.base, 'webapps/holder')
  const page = `${unpacking.origin}/holder/index.jsp`
  if (!fs.existsSync(folder)) writeFiles(folder, { 'index.jsp': HOLDER })
  await expect.poll(async () => (await get(`${page}?jsp_precompile`)).status).toBe(200)
  const toggle = async () => expect((await get(`${page}?file=${encodeURIComponent(onWindows(file))}`)).status).toBe(200)
  await toggle()
  let released
  const release = () => (released ??= toggle())
  onTestFinished(release)
  return release
}

/** The names in the Host's folder and in the store that a helper has left behind. */
export const helpersOn = ({ base }) =>
  fs.readdirSync(path.join(base, 'webapps'), { recursive: true }).filter((name) => /tcd-helper-[^/]*$/.test(name))
