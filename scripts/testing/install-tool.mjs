// node scripts/testing/install-tool.mjs code-server|windows-node: a first install, in a process of its own.
import { installCodeServer } from '../vscode/code-server.mjs';
import { installWindowsNode } from './wine.mjs';

const TOOLS = { 'code-server': installCodeServer, 'windows-node': installWindowsNode };

TOOLS[process.argv[2]]();
