/** Builds afresh after an install and before packing. A global install from git comes without the build tools. */
import {execSync} from 'node:child_process'
import {existsSync, rmSync} from 'node:fs'

const run = command => execSync(command, {stdio: ['ignore', 2, 2]})

if (!existsSync('node_modules/typescript')) run('npm ci --ignore-scripts --include=dev --global=false')
rmSync('dist', {recursive: true, force: true})
run('npm run --silent build')
