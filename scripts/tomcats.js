// Fetched Tomcats and private servers for the demo, the benchmark and the tests, from the built tcd.
import { Settings } from '../dist/settings/settings.js'
import { fetchTomcat } from '../dist/toolchain/fetch.js'
import { findJdk } from '../dist/toolchain/jdk.js'
import { release } from '../dist/toolchain/tomcat.js'

const settings = new Settings({ given: new Map(), cwd: import.meta.dirname, env: process.env })

export const jdk = await findJdk(settings)

export async function getTomcat(version) {
  const tomcat = release(settings, version, 'a script')
  await fetchTomcat(tomcat, settings, { step: console.error, detail: console.error, progress() {} })
  return tomcat
}
