import type { Settings } from '../settings/settings.js'
import { type Finding, finding } from '../support/finding.js'
import type { Line } from '../toolchain/lines.js'
import type { Application } from '../webapp/application.js'
import { placeOf } from '../webapp/descriptor.js'
import { converterOf } from '../webapp/servlet-api.js'
import { matcherOf } from '../webapp/globs.js'
import type { JspSetup, Page } from '../webapp/pages.js'

const IF_MEANT = 'set precompile=false to say that this is meant'

/** Chooses the pages to precompile. Where none can be, a finding says why. */
export async function selectPages(
  application: Application,
  setup: JspSetup,
  line: Line,
  settings: Settings,
): Promise<{ pages: Page[]; findings: Finding[] }> {
  if (!settings.get('precompile') || setup.pages.length === 0) return { pages: [], findings: [] }
  const obstacle = obstacleIn(application, setup, line)
  if (obstacle) return { pages: [], findings: [obstacle] }
  const isExcluded = await matcherOf(settings.get('compile.exclude'))
  const pages = canJasperStart(application) ? setup.pages.filter((page) => !isExcluded(page.path.slice(1))) : []
  return { pages, findings: [] }
}

function obstacleIn(application: Application, { replacement }: JspSetup, line: Line): Finding | undefined {
  if (replacement) {
    const message = 'the servlet "jsp" is not Jasper\'s own, so no page is precompiled'
    return finding('custom-jsp-servlet', placeOf(replacement), message, IF_MEANT)
  }
  const converter = converterOf(application, line)
  const message = 'the classes become jakarta ones only as the server loads them, so no page is precompiled'
  return converter && finding('converted-classes', placeOf(converter, 'jakartaConverter'), message, IF_MEANT)
}

/** Without its descriptors Jasper cannot start, or would blame pages that are fine. The checks report those. */
const canJasperStart = ({ unreadable, webXml }: Application): boolean =>
  unreadable.every(({ file }) => file.endsWith('context.xml')) && (webXml?.root.name ?? 'web-app') === 'web-app'
