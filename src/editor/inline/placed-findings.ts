import type { Finding, FindingCode, SourceRange } from '../../contract/findings';
import type { SystemOutline } from '../../contract/source';
import type { Inspection } from '../../solver/protocol';

export interface PlacedFinding {
  finding: Finding;
  /** Always in the source itself. */
  range: SourceRange;
  /** The index of its system, if it has one. */
  system?: number;
}

/** These stop a command, but say only what cannot be told from a file, which may well be right. */
const NO_FAULT_OF_THE_FILE: readonly FindingCode[] = ['unresolved-value', 'no-system', 'ambiguous-system'];

/**
 * Every finding of an inspection, once: systems that share a plant repeat what is wrong with it.
 * One that lies in another file, or nowhere, is shown at its system or else at `fallback`.
 */
export function placeFindings(inspection: Inspection, fallback: SourceRange): PlacedFinding[] {
  const { findings, reports, systems, language } = inspection;
  // Any script may have an A and a B. Without a control call or a comment line, they are not known to be a plant.
  const isPlant = ({ call, comment }: SystemOutline): boolean => language === 'json' || !!call || !!comment;
  const all = [
    ...findings.map((finding) => ({ finding, system: undefined })),
    ...reports.flatMap((report, system) =>
      report && isPlant(systems[system]) ? report.findings.map((finding) => ({ finding, system })) : [],
    ),
  ];
  const placed = new Map<string, PlacedFinding>();
  for (const { finding, system } of all) {
    const places = [
      finding.range,
      system === undefined ? undefined : systems[system].range,
      ...(finding.related ?? []).map((related) => related.range),
    ];
    const range = places.find((place) => place && !place.file) ?? fallback;
    const key = JSON.stringify([finding.code, finding.message, range]);
    if (placed.has(key)) continue;
    const elsewhere = finding.range?.file ? [{ message: 'The cause is here.', range: finding.range }] : [];
    const related = [...elsewhere, ...(finding.related ?? [])].filter((place) => place.range !== range);
    const severity = NO_FAULT_OF_THE_FILE.includes(finding.code) ? 'info' : finding.severity;
    placed.set(key, { finding: { ...finding, severity, related }, range, system });
  }
  return [...placed.values()];
}
