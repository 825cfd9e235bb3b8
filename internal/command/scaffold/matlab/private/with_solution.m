function result = with_solution(result, solution_file)
%WITH_SOLUTION Give a decoded result MATLAB's shapes, and add the multipliers of the saved solution.
for name = {'objective', 'kkt_error', 'seconds'}
    result.(name{1}) = null_as_nan(result.(name{1}));
end
result.errors = structfun(@null_as_nan, result.errors, 'UniformOutput', false);
if isfield(result, 'named') && isstruct(result.named)
    for name = fieldnames(result.named).'
        result.(name{1}) = result.named.(name{1});
    end
    result = rmfield(result, 'named');
end
if isfield(result, 'variables')
    result.variables = structfun(@native, result.variables, 'UniformOutput', false);
    result.multipliers = structfun(@native, result.multipliers, 'UniformOutput', false);
end

result.solution = read_text(solution_file); % there is none if a number is not finite
saved = struct();
if ~isempty(result.solution)
    saved = jsondecode(result.solution);
end
result.bound_multipliers = field_of(saved, 'bound_multipliers');
result.constraint_multipliers = field_of(saved, 'constraint_multipliers');
blocks = field_of(saved, 'block_multipliers');
if ~iscell(blocks)
    blocks = num2cell(blocks);
end
result.block_multipliers = cellfun(@block_multiplier, blocks, 'UniformOutput', false);
end

function value = null_as_nan(value)
if isempty(value)
    value = NaN;
end
end

function value = field_of(s, name)
value = [];
if isfield(s, name)
    value = s.(name);
end
end

function value = native(value)
if iscell(value)
    value = cellfun(@native, value, 'UniformOutput', false);
elseif isstruct(value) && isscalar(value)
    value = complex(value.real, value.imag);
elseif isstruct(value)
    value = native(num2cell(value));
elseif ndims(value) == 3 % jsondecode stacks a family of matrices along the first dimension
    value = reshape(num2cell(permute(value, [2, 3, 1]), [1, 2]), [], 1);
end
end

function matrix = block_multiplier(block)
% It stays sparse if it is no fuller than a diagonal, as the order may then be large.
matrix = sparse(0, 0);
for side = fieldnames(block).'
    stored = block.(side{1});
    if isfield(stored, 'factor')
        part = stored.factor * stored.factor.';
    else
        entries = reshape(stored.entries, [], 3);
        part = sparse(entries(:, 1), entries(:, 2), entries(:, 3), stored.order, stored.order);
        part = part + triu(part, 1).';
    end
    if isempty(matrix)
        matrix = sparse(stored.order, stored.order);
    end
    matrix = matrix + (1 - 2 * strcmp(side{1}, 'upper')) * part;
end
order = size(matrix, 1);
if nnz(matrix) > order || order == 1
    matrix = full(matrix);
end
end
