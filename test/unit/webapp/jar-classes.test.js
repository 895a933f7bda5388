import { expect, test } from 'vitest'
import { zipOfFiles } from '../../../src/formats/zip-writer.js'
import { withZip } from '../../../src/formats/zip.js'
import { classesInJar } from '../../../src/webapp/jar-classes.js'
import { temporaryFolder, writeFiles } from '../../support/project.js'

test.each([
  ['Bundle-Name: shop', 0],
  ['Require-Bundle: javax.servlet', 1],
  ['DynamicImport-Package: *', 1],
  ['Fragment-Host: shop', 1],
])('in a large jar whose manifest imports no web API and says %s, %i of its users are found', (header, found) => {
  const manifest = `Tool: Bnd-6\nExport-Package: shop\nImport-Package: java.sql\n${header}\n`
  const jar = zipOfFiles({
    'META-INF/MANIFEST.MF': Buffer.from(manifest),
    ...Object.fromEntries(Array.from({ length: 500 }, (_, n) => [`shop/Plain${n}.class`, Buffer.from('plain')])),
    'shop/Cart.class': Buffer.from('uses javax/servlet/Servlet'),
  })
  const file = `${writeFiles(temporaryFolder(), { 'shop.jar': jar })}/shop.jar`
  expect(classesInJar((read) => withZip(file, read)).scan().classFiles).toHaveLength(found)
})
