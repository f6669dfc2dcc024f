import { serve } from './serve';

serve(async () => {
  const [{ SolverService }, { Rehearsal }] = await Promise.all([import('./service'), import('./service-rehearsal')]);
  return new SolverService(new Rehearsal());
});
