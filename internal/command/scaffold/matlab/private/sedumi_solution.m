function solution = sedumi_solution(K, result)
%SEDUMI_SOLUTION Return SeDuMi's x, y and objective. labrun solves the dual, so x is in the multipliers.
%   Each cone's part is the adjoint of the map from its components to its block.
solution = struct('x', [], 'y', result.x, 'objective', -result.objective);
kinds = [repmat('l', 1, count(K, 'l')), repmat('q', 1, count(K, 'q')), repmat('r', 1, count(K, 'r')), repmat('s', 1, count(K, 's'))];
if numel(result.block_multipliers) ~= numel(kinds)
    return % the solve left no multipliers
end
sizes = [sizes_of(K, 'l'); sizes_of(K, 'q'); sizes_of(K, 'r'); sizes_of(K, 's')];
parts = cell(numel(kinds), 1);
for k = 1:numel(kinds)
    Y = result.block_multipliers{k};
    if kinds(k) == 'l'
        parts{k} = diag(Y);
    elseif kinds(k) == 's'
        parts{k} = Y(:);
    else
        first = Y(1, 1);
        rest = trace(Y) - first;
        ends = sqrt(2) * [first; rest];
        if kinds(k) == 'q'
            ends = [first + rest; first - rest];
        end
        parts{k} = [ends(1:min(2, sizes(k))); 2 * Y(2:sizes(k) - 1, 1)];
    end
end
solution.x = full(vertcat(result.constraint_multipliers, parts{:}));
end

function sizes = sizes_of(K, kind)
sizes = zeros(0, 1);
if isfield(K, kind)
    sizes = double(nonzeros(K.(kind)));
end
end

function n = count(K, kind)
n = numel(sizes_of(K, kind));
end
