import js from '@eslint/js'
import { defineConfig } from 'eslint/config'
import globals from 'globals'
import ts from 'typescript-eslint'
import oneWayImports from './scripts/one-way-imports.js'

/** The folders of src/. Each may import only from those before it. */
const FOLDER_ORDER = [
  'support',
  'formats',
  'settings',
  'toolchain',
  'webapp',
  'checks',
  'convert',
  'compiler',
  'causes',
  'assembly',
  'project',
  'manager',
  'dev',
  'health',
  'helper',
  'release',
  'app-base',
  'strategies',
  'tasks',
  'report',
  'cli',
  'commands',
]

export default defineConfig(
  { ignores: ['dist', 'lib', 'example/build'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      'no-duplicate-imports': 'error',
      'no-nested-ternary': 'error',
      'no-sequences': ['error', { allowInParentheses: false }],
    },
  },
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { tcd: { rules: { 'one-way-imports': oneWayImports } } },
    rules: {
      'tcd/one-way-imports': ['error', { root: `${import.meta.dirname}/src`, order: FOLDER_ORDER }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
)
