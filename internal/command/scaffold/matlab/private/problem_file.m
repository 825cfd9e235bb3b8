function file = problem_file(problem, folder)
%PROBLEM_FILE Return the path of a file that holds the problem, writing one into the folder if need be.
problem = as_char(problem);
if iscellstr(problem)
    problem = sprintf('%s\n', problem{:});
end
if isstruct(problem) && isscalar(problem)
    file = fullfile(folder, 'problem.mat');
    save_variable(file, variable_name(problem), problem);
elseif ~ischar(problem) || size(problem, 1) ~= 1
    error('labrun:input', 'the problem must be a path, the text of a model, a cell array of its lines, or one struct');
elseif is_model(problem)
    file = fullfile(folder, 'model.nsdp');
    write_text(file, problem);
else
    file = problem;
end
end

function name = variable_name(problem)
if isfield(problem, 'K')
    name = 'sedumi';
elseif isfield(problem, 'vars')
    name = 'pen';
elseif isfield(problem, 'Nx')
    name = 'pmidata';
else
    error('labrun:input', 'the struct has none of the fields Nx (bmidata, pmidata), vars (pen) and K (SeDuMi)');
end
end

function answer = is_model(text)
answer = any(text == char(10)) || strncmpi(text, 'var ', 4) && ~isfile(text) || strncmpi(text, 'param ', 6) && ~isfile(text);
end
