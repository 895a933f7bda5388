import fc from 'fast-check'
import { expect, test } from 'vitest'
import { javaTool } from '../support/java.js'
import { settingsIn, temporaryFolder, writeFiles } from '../support/project.js'

test('any password that java.util.Properties stores is read back', () => {
  const passwords = fc.sample(
    fc
      .string({
        unit: fc.oneof(fc.constantFrom(...' #=:!\\\t\n'), fc.string({ unit: 'grapheme', minLength: 1, maxLength: 1 })),
        minLength: 1,
      })
      .filter((text) => !text.includes('$')),
    100,
  )
  const folder = writeFiles(temporaryFolder(), {
    'Store.java': `public class Store { public static void main(String[] all) throws Exception { for (int i = 0; i < all.length; i++) {
      java.util.Properties one = new java.util.Properties(); one.setProperty("password", new String(java.util.Base64.getDecoder().decode(all[i]), "UTF-8"));
      try (java.io.OutputStream file = new java.io.FileOutputStream("deployer." + i + ".properties")) { one.store(file, null); } } } }`,
  })
  javaTool('java', ['Store.java', ...passwords.map((password) => Buffer.from(password).toString('base64'))], {
    cwd: folder,
  })
  expect(
    passwords.map((_, index) =>
      settingsIn(folder, {}, {}, { environmentName: String(index) })
        .get('password')
        .reveal(),
    ),
  ).toEqual(passwords)
})
