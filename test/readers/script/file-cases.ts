// Folders whose first file sets k to 2.5. Each was run in Octave, Python or Julia, but for those in BY_THEIR_SOURCES.

const m = (code) => `${code}\nA = [0 1; k 3];\nif true, place(A, [0; 1], [-1 -2]); end\n`;
const py = (code) =>
  `import numpy as np, control\n${code}\nA = np.array([[0, 1], [k, 3]])\ncontrol.place(A, [[0], [1]], [-1, -2])\n`;
const jl = (code) => `${code}\nA = [0 1; k 3]\nplace(A, [0, 1], [-1, -2])\n`;
export const SCRIPTS = { m, py, jl };

const JSON_FILE = '{"rig": {"k": 25e-1, "n": 5, "v": [1, 2.5], "M": [[1, 2.5], [3, 4]], "on": true}}';
const TOML_FILE = '[rig]\nk = 2.5\nn = 5\nM = [[1, 2.5], [3, 4]]\n[[runs]]\nk = 1.0\n[[runs]]\nk = 25e-1\n';
const YAML_FILE =
  'base: &base\n  k: 2.5\n  n: 5\nrig:\n  <<: *base\n  e: 25e-1\n  M:\n    - [1, 2.5]\n    - [3, 4]\nsame: *base\n';

export const SETTINGS = {
  'jsondecode of a number': { 'a.m': m("c = jsondecode(fileread('c.json')); k = c.rig.k;"), 'c.json': JSON_FILE },
  'jsondecode of rows and of a column': {
    'a.m': m("c = jsondecode(fileread('c.json')); k = [0 1] * c.rig.v * c.rig.M(1, 2) / 2.5;"),
    'c.json': JSON_FILE,
  },
  'json.load': {
    'a.py': py("import json\nwith open('c.json') as f:\n    k = json.load(f)['rig']['M'][0][1]"),
    'c.json': JSON_FILE,
  },
  'json.loads of a Path, as keywords': {
    'a.py': py(
      "import json, pathlib\nc = json.loads((pathlib.Path(__file__).parent / 'c.json').read_text())\ndef half(n, **rest): return n / 2\nk = half(**c['rig'])",
    ),
    'c.json': JSON_FILE,
  },
  'integers of JSON in an integer array': {
    'a.py': py("import json\nv = np.array(json.load(open('c.json')))\nv[0] = 2.9\nk = v[0] + 0.5"),
    'c.json': '[1, 2]',
  },
  'the last of two equal keys': {
    'a.py': py("import json\nk = json.load(open('c.json'))['k']"),
    'c.json': '{"k": 1, "k": 2.5}',
  },
  tomllib: {
    'a.py': py("import tomllib\nk = tomllib.load(open('c.toml', 'rb'))['runs'][1]['k']"),
    'c.toml': TOML_FILE,
  },
  'a YAML merge': { 'a.py': py("import yaml\nk = yaml.safe_load(open('c.yaml'))['rig']['k']"), 'c.yaml': YAML_FILE },
  "PyYAML's text, made a number": {
    'a.py': py("import yaml\nk = float(yaml.load(open('c.yaml'), Loader=yaml.FullLoader)['rig']['e'])"),
    'c.yaml': YAML_FILE,
  },
  'a YAML alias, which is the same object': {
    'a.py': py("import yaml\nc = yaml.safe_load(open('c.yaml'))\nc['base']['n'] = 2.5\nk = c['same']['n']"),
    'c.yaml': YAML_FILE,
  },
  'YAML keys that are numbers': {
    'a.py': py("import yaml\nk = sum(key * value for key, value in yaml.safe_load(open('c.yaml')).items())"),
    'c.yaml': '2: 0.5\n3: 0.5\n',
  },
  'ruamel.yaml': {
    'a.py': py("from ruamel.yaml import YAML\nk = YAML(typ='safe').load(open('c.yaml'))['rig']['e']"),
    'c.yaml': YAML_FILE,
  },
  'TOML.parsefile': {
    'a.jl': jl('using TOML\nk = TOML.parsefile(joinpath(@__DIR__, "c.toml"))["rig"]["M"][1][2]'),
    'c.toml': TOML_FILE,
  },
  'TOML.parse': {
    'a.jl': jl('using TOML\nk = TOML.parse(read("c.toml", String))["rig"]["n"] / 2'),
    'c.toml': TOML_FILE,
  },
};

const RIG_M = 'k = 2.5;';
const RIG_PY = 'k = 2.5';

export const FOLDERS = {
  'addpath ..': { 'lab/a.m': m('addpath ..\nrig'), 'rig.m': RIG_M },
  'addpath from the own folder': {
    'lab/a.m': m("addpath(fullfile(fileparts(mfilename('fullpath')), '..', 'lib')); rig"),
    'lib/rig.m': RIG_M,
  },
  genpath: { 'lab/a.m': m("addpath(genpath('../lib')); rig"), 'lib/deep/rig.m': RIG_M },
  'the folder that was added last': {
    'a.m': m('addpath one\naddpath two\nrig'),
    'one/rig.m': 'k = 9;',
    'two/rig.m': RIG_M,
  },
  'addpath -end': { 'a.m': m("addpath one\naddpath('two', '-end');\nrig"), 'one/rig.m': RIG_M, 'two/rig.m': 'k = 9;' },
  rmpath: { 'a.m': m('addpath one\naddpath two\nrmpath two\nrig'), 'one/rig.m': RIG_M, 'two/rig.m': 'k = 9;' },
  'the current folder before the path': { 'a.m': m('addpath one\nrig'), 'one/rig.m': 'k = 9;', 'rig.m': RIG_M },
  cd: { 'a.m': m("cd data\nk = load('k.txt');"), 'data/k.txt': '2.5', 'k.txt': '9' },
  'run, in the folder of its script': {
    'a.m': m("run('data/rig.m'); k = k + load('k.txt');"),
    'data/rig.m': "k = load('k.txt');",
    'data/k.txt': '2',
    'k.txt': '0.5',
  },
  'sys.path.append': { 'lab/a.py': py("import sys\nsys.path.append('..')\nfrom rig import k"), 'rig.py': RIG_PY },
  'sys.path.insert before the own folder': {
    'lab/a.py': py(
      'import sys\nfrom pathlib import Path\nsys.path.insert(0, str(Path(__file__).resolve().parents[1]))\nfrom rig import k',
    ),
    'rig.py': RIG_PY,
    'lab/rig.py': 'k = 9',
  },
  'the own folder before what is appended': {
    'lab/a.py': py("import sys\nsys.path.append('..')\nimport rig\nk = rig.k"),
    'lab/rig.py': RIG_PY,
    'rig.py': 'k = 9',
  },
  'sys.path +=': { 'lab/a.py': py("import sys\nsys.path += ['..']\nfrom rig import k"), 'rig.py': RIG_PY },
  'sys.path set anew': {
    'lab/a.py': py("import sys\nsys.path = ['..'] + sys.path\nfrom rig import k"),
    'rig.py': RIG_PY,
    'lab/rig.py': 'k = 9',
  },
  'the front of sys.path': {
    'lab/a.py': py("import sys\nsys.path[:0] = ['..', 'x']\nfrom rig import k"),
    'rig.py': RIG_PY,
    'lab/rig.py': 'k = 9',
    'lab/x/rig.py': 'k = 8',
  },
  'sys.path.remove': {
    'lab/a.py': py("import sys\nsys.path.insert(0, '..')\nsys.path.remove('..')\nfrom rig import k"),
    'lab/rig.py': RIG_PY,
    'rig.py': 'k = 9',
  },
  'a guarded sys.path': {
    'lab/a.py': py(
      "import os, sys\nroot = os.path.abspath('..')\nif root not in sys.path:\n    sys.path.append(root)\nfrom rig import k",
    ),
    'rig.py': RIG_PY,
  },
  'a package with relative imports': {
    'a.py': py('import plants.cart.rig\nk = plants.cart.rig.k'),
    'plants/__init__.py': 'scale = 2',
    'plants/units.py': 'half = 0.5',
    'plants/cart/__init__.py': '',
    'plants/cart/rig.py': 'from .. import scale\nfrom ..units import half\nk = scale + half',
  },
  'a package before a module of its name': {
    'a.py': py('from rig import k'),
    'rig/__init__.py': RIG_PY,
    'rig.py': 'k = 9',
  },
  'os.chdir': {
    'a.py': py("import os\nos.chdir('data')\nk = float(np.loadtxt('k.txt'))"),
    'data/k.txt': '2.5',
    'k.txt': '9',
  },
  'include from the including file': {
    'lab/a.jl': jl('include("../lib/rig.jl")'),
    'lib/rig.jl': 'include("k.jl")',
    'lib/k.jl': 'k = 2.5',
    'lab/k.jl': 'k = 9',
  },
};

export const BY_THEIR_SOURCES = {
  'JSON.parsefile': { 'a.jl': jl('using JSON\nk = JSON.parsefile("c.json")["rig"]["v"][2]'), 'c.json': JSON_FILE },
  'YAML.load_file': { 'a.jl': jl('import YAML\nk = YAML.load_file("c.yaml")["rig"]["e"]'), 'c.yaml': YAML_FILE },
  'yaml.loadFile': { 'a.m': m("c = yaml.loadFile('c.yaml'); k = c.rig.e;"), 'c.yaml': YAML_FILE },
  'yaml.loadFile of a matrix': {
    'a.m': m('c = yaml.loadFile("c.yaml", "ConvertToArray", true); k = c.rig.M(1, 2);'),
    'c.yaml': YAML_FILE,
  },
  'toml.read': { 'a.m': m("c = toml.map_to_struct(toml.read('c.toml')); k = c.rig.k;"), 'c.toml': TOML_FILE },
  readstruct: { 'a.m': m("c = readstruct('c.json'); k = c.rig.n / 2;"), 'c.json': JSON_FILE },
  'a private function': {
    'a.m': m('k = stiffness();'),
    'private/stiffness.m': 'function k = stiffness()\nk = 2.5;\nend',
  },
  'a path with backslashes': { 'a.m': m("k = load('data\\k.txt');"), 'data/k.txt': '2.5' },
  'a script inside a package': {
    'plants/a.py': py('from .rig import k'),
    'plants/__init__.py': '',
    'plants/rig.py': RIG_PY,
  },
};

/** Each with the cause that its finding names. */
export const UNKNOWN = {
  'a digit in quotes, which yaml.loadFile makes a string': [
    { 'a.m': m("c = yaml.loadFile('c.yaml'); k = c.k / 2;"), 'c.yaml': 'k: "5"' },
    /arithmetic on a string/,
  ],
  'a digit in quotes, which readstruct makes a string': [
    { 'a.m': m("c = readstruct('c.json'); k = c.k / 2;"), 'c.json': '{"k": "5"}' },
    /arithmetic on a string/,
  ],
  "PyYAML's text": [
    { 'a.py': py("import yaml\nk = 1 * yaml.safe_load(open('c.yaml'))['rig']['e']"), 'c.yaml': YAML_FILE },
    /25e-1.*PyYAML/,
  ],
  'an octal-looking number': [
    { 'a.py': py("import yaml\nk = yaml.safe_load(open('c.yaml'))['k']"), 'c.yaml': 'k: 010' },
    /octal/,
  ],
  'a hook': [
    { 'a.py': py("import json\nk = json.load(open('c.json'), parse_float=len)['k']"), 'c.json': '{"k": 2.5}' },
    /parse_float/,
  ],
  'a file that was read already': [
    { 'a.py': py("import json\nf = open('c.json')\nf.read()\nk = json.load(f)['k']"), 'c.json': '{"k": 2.5}' },
    /not valid JSON/,
  ],
  'a file that Python writes first': [
    {
      'a.py': py("import json\njson.dump({'k': 9}, open('c.json', 'w'))\nk = json.load(open('c.json'))['k']"),
      'c.json': '{"k": 2.5}',
    },
    /writes c.json itself/,
  ],
  'a table that Python writes first': [
    { 'a.py': py("np.savetxt('k.txt', [9])\nk = float(np.loadtxt('k.txt'))"), 'k.txt': '2.5' },
    /writes k.txt itself/,
  ],
  'a file that MATLAB writes first': [
    {
      'a.m': m("f = fopen('c.json', 'w'); fprintf(f, '9'); fclose(f);\nk = jsondecode(fileread('c.json'));"),
      'c.json': '2.5',
    },
    /writes c.json itself/,
  ],
  'a table that MATLAB saves first': [
    { 'a.m': m("k = 9; save k.txt k -ascii\nk = load('k.txt');"), 'k.txt': '2.5' },
    /writes k.txt itself/,
  ],
  'a file that Julia writes first': [
    { 'a.jl': jl('using TOML\nwrite("c.toml", "k = 9")\nk = TOML.parsefile("c.toml")["k"]'), 'c.toml': 'k = 2.5' },
    /writes c.toml itself/,
  ],
  'a Path that is written first': [
    {
      'a.py': py("import json, pathlib\np = pathlib.Path('c.json')\np.write_text('9')\nk = json.loads(p.read_text())"),
      'c.json': '2.5',
    },
    /writes c.json itself/,
  ],
  'broken TOML': [
    { 'a.jl': jl('using TOML\nk = TOML.parsefile("c.toml")["k"]'), 'c.toml': 'k = 2,5' },
    /c.toml.*not valid TOML: .* at line 1/,
  ],
  "toml.read's integer": [{ 'a.m': m("c = toml.read('c.toml'); k = c.rig.n / 2;"), 'c.toml': TOML_FILE }, /integer/],
  "yaml.loadFile's list": [
    { 'a.m': m("c = yaml.loadFile('c.yaml'); k = c.rig.M{1}{2};"), 'c.yaml': YAML_FILE },
    /a list/,
  ],
  'a parent folder that is not on the path': [{ 'lab/a.m': m('rig'), 'rig.m': RIG_M }, /rig.m is not found/],
  'a module in another case': [{ 'a.py': py('from rig import k'), 'Rig.py': RIG_PY }, /Rig.py differs in case/],
  'a folder that is not known': [
    { 'a.m': m("cd(uigetdir());\nk = load('k.txt');"), 'k.txt': '2.5' },
    /folder that is not known/,
  ],
  'a path that a branch decides': [
    { 'a.m': m('addpath one\nif rand() > 0.5, addpath two; end\nrig'), 'one/rig.m': RIG_M, 'two/rig.m': 'k = 9;' },
    /branch that cannot be followed/,
  ],
};

/** Each with what its note says. */
export const ASSUMED = {
  'a MATLAB path that is not known': [
    { 'a.m': m("addpath one\naddpath(getenv('RIG'));\nrig"), 'one/rig.m': RIG_M },
    /search path/,
  ],
  'a Python path that is not known': [
    { 'a.py': py("import os, sys\nsys.path.insert(0, os.environ['RIG'])\nfrom rig import k"), 'rig.py': RIG_PY },
    /search path/,
  ],
  'a cache': [
    { 'a.m': m("if rand() > 0.5, k = 9; save('k.txt', 'k', '-ascii'); end\nk = load('k.txt');"), 'k.txt': '2.5' },
    /may write k.txt/,
  ],
};
