import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import tseslint from 'typescript-eslint';
import { layers } from './scripts/lib/layers-rule.js';

export default defineConfig(
  // AssemblyScript has decorators on functions, which TypeScript's parser refuses.
  globalIgnores(['dist/', '**/generated/']),
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    plugins: { lacuna: { rules: { layers } } },
    rules: {
      eqeqeq: 'error',
      'max-len': ['error', { code: 120 }],
      // The compiler checks names, in scripts too.
      'no-undef': 'off',
      'lacuna/layers': 'error',
      '@typescript-eslint/no-explicit-any': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
    },
  },
  {
    files: ['{language,server,client,media,scripts,bench}/**/*.ts'],
    rules: {
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
);
