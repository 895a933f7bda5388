import fs from 'node:fs'
import path from 'node:path'
import { artifact } from './java.js'

const springBoot = (boot, spring, slf4j, logback, ...more) => [
  ...['spring-boot', 'spring-boot-autoconfigure'].map((name) => `org.springframework.boot:${name}:${boot}`),
  ...'aop beans context core expression jcl web webmvc'
    .split(' ')
    .map((name) => `org.springframework:spring-${name}:${spring}`),
  ...['slf4j-api', 'jul-to-slf4j'].map((name) => `org.slf4j:${name}:${slf4j}`),
  ...['classic', 'core'].map((name) => `ch.qos.logback:logback-${name}:${logback}`),
  ...more,
]
export const BOOT_2 = springBoot('2.7.18', '5.3.31', '1.7.36', '1.2.12')
export const BOOT_3 = springBoot(
  ...['3.5.16', '6.2.12', '2.0.17', '1.5.18'],
  ...['commons', 'observation'].map((name) => `io.micrometer:micrometer-${name}:1.15.5`),
)

export const STRUTS = [
  'org.apache.struts:struts2-core:7.0.3',
  ...['core', 'jakarta-servlet6'].map((name) => `org.apache.commons:commons-fileupload2-${name}:2.0.0-M2`),
  'org.apache.commons:commons-lang3:3.17.0',
  'org.apache.commons:commons-text:1.13.0',
  'commons-io:commons-io:2.18.0',
  'com.github.ben-manes.caffeine:caffeine:3.1.8',
  'org.javassist:javassist:3.29.0-GA',
  'org.freemarker:freemarker:2.3.34',
  'ognl:ognl:3.3.5',
  'org.apache.logging.log4j:log4j-api:2.24.3',
]

const CDI_API = ['jakarta.enterprise:jakarta.enterprise.cdi-api:4.0.1', 'jakarta.inject:jakarta.inject-api:2.0.1']
export const MYFACES = [...['api', 'impl'].map((name) => `org.apache.myfaces.core:myfaces-${name}:4.0.2`), ...CDI_API]
export const MOJARRA = ['org.glassfish:jakarta.faces:4.0.7', ...CDI_API]

/** The files of WEB-INF/lib for a list of Maven coordinates. */
export async function librariesOf(list) {
  const files = {}
  for (const coordinates of list) {
    const file = await artifact(coordinates)
    files[`WEB-INF/lib/${path.basename(file)}`] = fs.readFileSync(file)
  }
  return files
}
