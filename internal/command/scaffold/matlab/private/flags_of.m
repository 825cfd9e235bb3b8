function [flags, verbose] = flags_of(options, folder)
%FLAGS_OF Turn names and values into flags of "labrun solve". Their data go into the folder.
flags = {};
verbose = false;
[names, values] = pairs_of(options, 'the options');
for k = 1:numel(names)
    value = values{k};
    switch lower(names{k})
        case 'verbose'
            verbose = ~any(strcmp(word_of(value, 'verbose'), {'0', 'false'}));
        case 'params'
            flags = [flags, assignments('--param', value, 'params', @(v, name) parameter_of(v, name, folder))];
        case 'settings'
            flags = [flags, assignments('--set', value, 'settings', @word_of)];
        case 'start'
            flags = [flags, {'--start', fullfile(folder, 'start.json')}];
            write_text(flags{end}, start_of(value));
        case 'time_limit'
            if ~isequal(value, Inf)
                flags = [flags, {'--time-limit', duration_of(value)}];
            end
        case {'preset', 'starts', 'seed', 'threads', 'plugin', 'trace'}
            flags = [flags, {['--', lower(names{k})], word_of(value, names{k})}];
        otherwise
            error('labrun:input', 'unknown option "%s"; see "help labrun_solve"', names{k});
    end
end
end

function [names, values] = pairs_of(list, what)
if isstruct(list) && isscalar(list)
    list = [fieldnames(list), struct2cell(list)].';
end
if iscell(list) && mod(numel(list), 2) == 0
    list = cellfun(@as_char, list(:).', 'UniformOutput', false);
    names = list(1:2:end);
    values = list(2:2:end);
    if iscellstr(names)
        return
    end
end
error('labrun:input', '%s must be pairs of a name and a value', what);
end

function flags = assignments(flag, list, what, convert)
flags = {};
[names, values] = pairs_of(list, what);
for k = 1:numel(names)
    flags = [flags, {flag, [names{k}, '=', convert(values{k}, names{k})]}];
end
end

function word = word_of(value, name)
if ischar(value) && size(value, 1) <= 1
    word = value;
elseif islogical(value) && isscalar(value)
    word = mat2str(full(value));
elseif isnumeric(value) && isscalar(value) && isreal(value)
    word = lower(sprintf('%.17g', full(value)));
else
    error('labrun:input', 'the value of %s must be one real number, true, false or a text', name);
end
end

function word = duration_of(seconds)
if ~(isnumeric(seconds) && isscalar(seconds) && seconds > 0)
    error('labrun:input', 'time_limit must be a positive number of seconds');
end
word = sprintf('%.9fs', seconds);
end

function word = parameter_of(value, name, folder)
if ischar(value) || ~iscell(value) && isscalar(value) && isreal(value)
    word = word_of(value, name);
elseif isnumeric(value) && ismatrix(value) && any(isinf(nonzeros(value))) % a model reads only finite data from files
    word = lower(mat2str(full(value), 17));
else
    word = [tempname(folder), '.mat'];
    save_variable(word, name, plain(value, name));
end
end

function value = plain(value, name)
if iscell(value)
    value = cellfun(@(member) plain(member, name), value, 'UniformOutput', false);
elseif isnumeric(value) || islogical(value)
    value = double(value);
else
    error('labrun:input', 'the parameter %s must be a number, an array, a cell array of matrices or a text', name);
end
end
