import path from 'node:path'
import { expect, test } from 'vitest'
import { pathArgument } from '../../../src/toolchain/jdk.js'

test.each([
  ['C:\\Users\\Ann\\tcd\\a.jar', 'C:\\Users\\Ann\\Temp', 'C:\\Users\\Ann\\tcd\\a.jar'],
  ['C:\\Users\\Иван\\tcd\\a.jar', 'C:\\Users\\Иван\\Temp', '..\\tcd\\a.jar'],
  ['C:\\Users\\Иван\\Temp', 'C:\\Users\\Иван\\Temp', '.'],
  ['D:\\Zoë\\a.jar', 'C:\\Temp', 'D:\\Zoë\\a.jar'],
  ['C:\\Zoë\\a.jar', 'C:\\Temp', 'C:\\Zoë\\a.jar'],
])('on Windows, %s is given to a JVM in %s as %s', (file, cwd, argument) => {
  expect(pathArgument(file, cwd, path.win32)).toBe(argument)
})

test('elsewhere a path stays as it is, since ".." would follow links', () => {
  expect(pathArgument('/home/иван/a.jar', '/home/иван/tmp', path.posix)).toBe('/home/иван/a.jar')
})
