import type { Stage } from './stage';

/** What each guide tells its reader to do in the editor, under the name of its page. */
export const GUIDES: Record<string, (stage: Stage) => Promise<void>> = {
  async 'place-poles'(stage) {
    const { workbench, code, panel } = stage;
    await workbench.open('pendulum.m');
    await stage.lensSays('4 states · 1 input · 1 unstable · 1 marginal · controllable');
    await code.lens('Design').click();
    await stage.panelSays('Every pole is placed. The closed loop is stable.');
    await panel.type('Target 3', '-8');
    await stage.gainIs('-18.349, -15.972, -74.546, -15.062');
    await stage.picture();
    await panel.press('Update Script');
    await stage.codeSays('poles = [-2+1.5i, -2-1.5i, -8, -10];');
  },

  async 'tune-lqr'(stage) {
    const { workbench, code, panel } = stage;
    await workbench.open('crane.py');
    await code.lens('Design').click();
    await panel.choose('Signal', 'sway');
    await panel.type('Q for sway', '100');
    await stage.gainIs('100.00, 169.82, -776.96, -55.718');
    await stage.picture();
    await panel.press('Update Script');
    await stage.codeSays('Q = np.diag([1, 0, 100, 0])');
  },

  async 'export-c'(stage) {
    const { workbench, panel } = stage;
    await workbench.open('motor_servo.m');
    await workbench.command('Polewright: Design Controller');
    await panel.type('Specifications', 'settling<0.25, overshoot<5, effort<12, disk>0.5');
    await stage.panelSays('The controller misses 2 of 4 specifications.');
    await panel.choose('By', 'Integrators');
    await panel.choose('Observer', 'Kalman');
    await panel.type('Sample every', '0.002');
    await panel.type('Limit', '12');
    await panel.press('Tune');
    await stage.panelSays('The controller meets all 4 specifications.');
    await stage.picture();
    await panel.press('Export…');
    await workbench.pick('C');
    await stage.saveAs('servo.c');
  },

  async 'nearly-uncontrollable'(stage) {
    const { workbench, code } = stage;
    await workbench.open('twin_pendulums.m');
    await stage.lensSays('4 nearly uncontrollable');
    await stage.pictureOfHover('B =', 'barely reaches');
    await code.retype('0.5000005', '0.8');
    await stage.lensSays('2 unstable · controllable');
    await code.clean();
  },

  async linearize(stage) {
    const { workbench, code } = stage;
    await workbench.open('maglev.m');
    await stage.pictureOfHover('A =', 'no equilibrium');
    await code.retype('0.5;', 'gap0 * sqrt(m*g/k);');
    await stage.codeSays('current0 = gap0 * sqrt(m*g/k);');
    await code.clean();
    await code.lens('Design').click();
    await stage.gainIs('-4903.8, -105.12, 38.000');
  },

  async 'damp-structure'(stage) {
    const { workbench, code, panel } = stage;
    const line = '% polewright --move near:1Hz,3Hz --damping 0.1';
    await workbench.open('building.m');
    await stage.lensSays('20 states · 1 input');
    await workbench.page.keyboard.press('Control+End');
    await workbench.page.keyboard.type(line);
    await stage.codeSays(line);
    await code.lens('Design').click();
    await panel.choose('Signal', 'x10');
    await stage.picture();
  },
};
