import type { SubspaceName } from '../../contract/options';
import { krylov } from './krylov';
import type { ProviderKind } from './provider';
import { schur } from './schur';
import { sign } from './sign-provider';
import { slepc } from './slepc/provider';

export const PROVIDERS: Record<SubspaceName, ProviderKind> = { schur, krylov, sign, slepc };
