import { finding, type Findings } from '../support/finding.js'
import { type Application, type OwnClass, textOfResource } from '../webapp/application.js'
import { codeOf } from '../webapp/java-source.js'
import { type Library, readClassFiles } from '../webapp/library.js'
import { userClassesOf } from '../webapp/servlet-api.js'
import type { ClassPath } from './class-path.js'
import { type Declarations, type Initializer, placeOfClass } from './declarations.js'

const LAUNCHER = /^org\/springframework\/boot\/loader\/(launch\/)?JarLauncher\.class$/
const BOOT_APPLICATION = /\b(SpringBootApplication|EnableAutoConfiguration|SpringApplication(Builder)?)\b/
const SPRINGS_INITIALIZER = 'org.springframework.web.SpringServletContainerInitializer'
const WEB_INITIALIZER = 'org.springframework.web.WebApplicationInitializer'
const STARTS_SPRING = /^org\.springframework\.web\.(context\.ContextLoader(Listener)?|servlet\.FrameworkServlet)$/
const EXTEND = 'let the main class extend SpringBootServletInitializer'

/** Tomcat deploys these without complaint, and then answers 404. */
export function* checkSpringBoot(
  application: Application,
  { declared }: Declarations,
  initializers: Initializer[],
  classPath: ClassPath,
): Findings {
  const names = [...application.tree.files.keys()]
  const packed = names.find((name) => name.startsWith('BOOT-INF/')) ?? names.find((name) => LAUNCHER.test(name))
  if (packed && !names.some((name) => /^WEB-INF\/(lib\/|web\.xml$)/.test(name)) && !userClassesOf(application)[0]) {
    return yield finding(
      'spring-boot-jar',
      { file: packed.replace(/^BOOT-INF\/.*/, 'BOOT-INF') },
      'this is a Spring Boot jar, in which Tomcat finds nothing to run',
      `build a WAR (<packaging>war</packaging> in Maven, the war plugin in Gradle), and ${EXTEND}`,
    )
  }
  if (!classPath.has('org.springframework.boot.SpringApplication')) return
  const main = application.classes.find((type) => BOOT_APPLICATION.test(textOfClass(type)))
  if (!main) return

  const starters = [
    ...declared.filter(({ kind, jar }) => kind !== 'filter' || jar === '').flatMap(({ className }) => className ?? []),
    ...initializers.filter(({ isOwn }) => isOwn).map(({ name }) => name),
  ]
  const startsSpring = (name: string): boolean =>
    classPath.ancestry(name).names.some((each) => STARTS_SPRING.test(each)) ||
    application.classes.some(
      (type) =>
        type.name === name &&
        /\bSpringApplication|ApplicationContext\b|ContextLoader|DispatcherServlet/.test(textOfClass(type)),
    )
  if (starters.some(startsSpring)) return
  const isAsked = initializers.some(({ name }) => name === SPRINGS_INITIALIZER)
  const hasInitializer = hasWebInitializer(application, classPath)
  if (hasInitializer && isAsked) return
  // An initializer of the other API is reported as that.
  if (hasInitializer && classPath.isOfOtherApi(SPRINGS_INITIALIZER)) return
  const isHarmless = (name: string): boolean =>
    /^org\.(apache\.(catalina|jasper)|springframework\.web\.filter)\./.test(name)
  yield finding(
    'spring-boot-not-started',
    placeOfClass(main, /@(\w+\.)*SpringBootApplication\b/),
    `nothing starts the Spring Boot application ${main.name}, as Tomcat does not call main()`,
    hasInitializer ? 'add spring-web, and name spring_web in <absolute-ordering> if web.xml has one' : EXTEND,
    starters.every(isHarmless) ? 'error' : 'warning',
  )
}

const textOfClass = ({ classFile, file }: OwnClass): string =>
  classFile?.toString('latin1').replace(/[^!-~]/g, ' ') ?? codeOf(textOfResource(file))

function hasWebInitializer({ classes, libraries }: Application, classPath: ClassPath): boolean {
  const isInitializer = (name: string): boolean => classPath.ancestry(name).names.includes(WEB_INITIALIZER)
  const isOwnOne = (type: OwnClass): boolean =>
    type.supertypes
      ? !type.isAbstract && isInitializer(type.name)
      : /\b(extends|implements)\b[^{;]*Initializer\b/.test(textOfClass(type))
  return classes.some(isOwnOne) || libraries.some((library) => candidatesIn(library).some(isInitializer))
}

/** Reads all of a jar, so it is the last resort. Spring's own initializers start no application. */
const candidatesIn = (library: Library): string[] =>
  library.cached('spring initializers', () =>
    readClassFiles(library.classFiles.containing(['Initializer']))
      .filter(({ name, isAbstract }) => !isAbstract && !name.startsWith('org.springframework.'))
      .filter(({ supertypes }) => supertypes?.some((name) => name.includes('Initializer')))
      .map(({ name }) => name),
  )
