% SLICOT's SB01BD, which leaves the modes to the left of the threshold where they are.
pkg load control
warning('off', 'all');
plant = load(argv(){1});
targets = plant.peerTargets * [1; 1i];
tic;
K = place(plant.A, plant.B, targets, 0);
seconds = toc;

% On Linux, maxrss starts from the parent's peak.
if exist('/proc/self/status', 'file')
  peak = 1024 * str2double(regexp(fileread('/proc/self/status'), 'VmHWM:\s*(\d+)', 'tokens', 'once'){1});
else
  peak = getrusage().maxrss * (1 + 1023 * ~ismac());
end
rows_as_text = cellfun(@(row) ['[' sprintf('%.17g,', row)(1:end - 1) ']'], num2cell(K, 2), 'UniformOutput', false);
printf('{"seconds": %g, "peakBytes": %d, "answer": [%s]}\n', seconds, peak, strjoin(rows_as_text', ','));
