% From complex pilots to Hz. Run it in this folder, in MATLAB or in Octave.

% Build the gateway. Once is enough.
library = dir(fullfile('..', '*.c'));
library = fullfile('..', {library.name});
mex('-I..', '{{ name }}_mex.c', library{:});

% A channel with waves from every side. A row has the LS estimates of one symbol.
symbol_period = {{ "%r" % config.symbol_period }};
times = (0:{{ first_valid_symbol + 4 * memory_symbols - 1 }})' * {{ time_step }};
true_hz = 0.03 / ({{ group * time_step }} * symbol_period);
rays = 0:23;
shifts_hz = true_hz * cos(pi * (rays + 0.5) / numel(rays));
waves = exp(2i * pi * symbol_period * times * shifts_hz);
paths = exp(1i * (2 * pi * mod(rays', {{ [config.max_rank // 2, 1] | max }}) * (1:{{ config.pilots }}) / {{ config.pilots }} + rays' .^ 2));
pilots = waves * paths;
pilots = pilots + 0.1 * complex(randn(size(pilots)), randn(size(pilots)));

% The model applies no gain, so bring the pilots to the core's nominal level.
pilots = pilots * {{ "%.4f" % nominal_rms }} / sqrt(mean(abs(pilots(:)) .^ 2));

r = {{ name }}_mex(pilots, symbol_period{{ ", times" if input.user_bits else "" }});
fprintf('The Doppler is %.1f Hz, and reads %.1f Hz. Valid: %d\n', true_hz, r.fd_hz(end), r.valid(end));
