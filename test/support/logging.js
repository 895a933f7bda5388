import fs from 'node:fs'
import { startServer } from '../../scripts/tomcats.js'

/** A Tomcat that logs as catalina.sh sets it up: with JULI, and the conf/logging.properties that Tomcat ships. */
export function startWithJuli(version, { configure, jvmOptions = [] } = {}) {
  return startServer(version, {
    configure: (base, tomcat) => {
      fs.copyFileSync(`${tomcat.home}/conf/logging.properties`, `${base}/conf/logging.properties`)
      return configure?.(base, tomcat)
    },
    jvmOptions: [
      '-Djava.util.logging.manager=org.apache.juli.ClassLoaderLogManager',
      '-Djava.util.logging.config.file=conf/logging.properties',
      ...jvmOptions,
    ],
  })
}
