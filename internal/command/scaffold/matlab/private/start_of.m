function text = start_of(start)
%START_OF Return the JSON of a start. Unlike jsonencode, it keeps every digit and takes complex numbers.
if isstruct(start) && isscalar(start) && all(isfield(start, {'solution', 'kkt_error'}))
    text = start.solution;
elseif isstruct(start) && isscalar(start)
    members = cellfun(@(name) ['"', name, '": ', json_of(start.(name))], fieldnames(start), 'UniformOutput', false);
    text = ['{"variables": {', strjoin(members.', ', '), '}}'];
elseif isnumeric(start) && isreal(start) && isvector(start)
    text = ['{"x": ', list_of(start), '}'];
else
    error('labrun:input', 'the start must be an earlier result, a struct of variables or a real vector');
end
end

function text = json_of(value)
if iscell(value)
    text = ['[', strjoin(cellfun(@json_of, value(:).', 'UniformOutput', false), ', '), ']'];
elseif ~(isnumeric(value) || islogical(value)) || ~ismatrix(value)
    error('labrun:input', 'the start of a variable must be a matrix, or a cell array of them');
elseif ~isreal(value)
    text = ['{"real": ', json_of(real(value)), ', "imag": ', json_of(imag(value)), '}'];
elseif isscalar(value)
    text = list_of(value);
    text = text(2:end - 1);
elseif iscolumn(value)
    text = list_of(value);
else
    text = ['[', strjoin(cellfun(@list_of, num2cell(full(value), 2).', 'UniformOutput', false), ', '), ']'];
end
end

function text = list_of(values)
if ~all(isfinite(values))
    error('labrun:input', 'the start has a number that is not finite');
end
numbers = sprintf('%.17g,', full(values));
text = ['[', numbers(1:end - 1), ']'];
end
