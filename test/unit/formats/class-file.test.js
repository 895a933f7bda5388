import { expect, test } from 'vitest'
import { withClassFile } from '../../../src/formats/class-file.js'

/** An empty class, whose name is given as the hex of Java's modified UTF-8. */
function classNamed(hex) {
  const length = (hex.length / 2).toString(16).padStart(4, '0')
  return Buffer.from(`cafebabe00000034000301${length}${hex}07000100210002${'0000'.repeat(5)}`, 'hex')
}

test.each([
  ['41', 'A'],
  ['c3a9e8aea2', 'é订'],
  ['eda0bdedb880c080', '😀\0'],
])('the text %s loses nothing', (hex, text) => {
  expect(withClassFile(classNamed(hex), (file) => file.name)).toBe(text)
})

test('a class file that is cut short gives nothing', () => {
  const whole = classNamed('41')
  const read = (bytes) => withClassFile(bytes, (file) => file.body())
  expect(read(whole)).toEqual({ members: [], attributes: [] })
  for (let length = 0; length < whole.length; length++) expect(read(whole.subarray(0, length))).toBeUndefined()
})
