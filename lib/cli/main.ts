#!/usr/bin/env node
import { join } from 'node:path';
import { CHECK_HELP, checkCommand } from './check';
import { readJson } from './files';
import { SERVE_HELP, serveCommand } from './serve';

const HELP = `Usage: passport-arcotid <command> [options]

  check <endpoint>   Find out whether an AuthMinder can be used, and if not, why
  serve              Run the development server

Add --help to a command for its options. --version prints the version.
Exit codes: 0 success, 1 failure, 2 a mistake in the command or in a file that it names.`;

const COMMANDS = new Map([
  ['check', { run: checkCommand, help: CHECK_HELP }],
  ['serve', { run: serveCommand, help: SERVE_HELP }],
]);

async function main([name = '', ...args]: string[]): Promise<number> {
  const command = COMMANDS.get(name);
  if ([name, ...args].some((arg) => arg === '--help' || arg === '-h')) {
    console.log(command?.help ?? HELP);
    return 0;
  }
  if (name === '--version' || name === '-v') {
    console.log((readJson(join(__dirname, '../../package.json')) as { version: string }).version);
    return 0;
  }
  if (!command) {
    console.error(HELP);
    return 2;
  }
  try {
    return await command.run(args);
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    console.error(`passport-arcotid ${name}: ${message}`);
    if (code === 'ERR_PARSE_ARGS_UNKNOWN_OPTION') console.error('--help lists the options.');
    // Bad flags, bad files and bad options are all TypeErrors.
    return error instanceof TypeError ? 2 : 1;
  }
}

void main(process.argv.slice(2)).then((code) => (process.exitCode = code));
