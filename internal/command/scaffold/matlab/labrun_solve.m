function result = labrun_solve(problem, varargin)
%LABRUN_SOLVE Solve a nonlinear or semidefinite program with labrun.
%   RESULT = LABRUN_SOLVE(PROBLEM, NAME, VALUE, ...) takes as PROBLEM
%     - the path of any problem file, or 'example:NAME';
%     - the text of a model, or a cell array of its lines;
%     - PENLAB's struct bmidata or pmidata, or PENBMI's struct pen;
%     - a struct with SeDuMi's A or At, b, c and K.
%   RESULT = LABRUN_SOLVE(A, b, c, K, NAME, VALUE, ...) takes SeDuMi's data one by one.
%
%   'params'      a struct with the values of a model's parameters, or a problem's options
%   'settings'    names and values, such as {'linesearch', 'armijo', 'stop.tolerance', 1e-9}
%   'start'       an earlier result, a struct of variables by name, or the whole vector x
%   'time_limit'  in seconds
%   'verbose'     true prints the iteration table and the verdict
%   'preset', 'starts', 'seed', 'threads', 'plugin', 'trace'   as the flags of "labrun solve"
%
%   RESULT has the keys of "labrun solve --json", such as status, objective and x. A model adds
%   variables and multipliers by name, and SeDuMi's data add sedumi.x, sedumi.y and sedumi.objective.
%   Bad input raises the error labrun:input. A solve that fails does not: look at RESULT.status.
%
%   Example:
%     result = labrun_solve({'var x(2)', 'minimize sum(x)', '[x(1), 2; 2, x(2)] >> 0'});
%     result.variables.x
%
%   See also PENBMIM.

if nargin == 0
    error('labrun:input', 'give a problem; see "help labrun_solve"');
end
if isnumeric(problem) && numel(varargin) >= 3
    problem = cell2struct([{problem}, varargin(1:3)], {'A', 'b', 'c', 'K'}, 2);
    varargin(1:3) = [];
end
if isnumeric(problem) || isfield(problem, 'K') && ~isstruct(problem(1).K)
    error('labrun:input', 'SeDuMi''s data are A, b, c and a struct K, such as struct(''l'', numel(c))');
end
folder = tempname();
mkdir(folder);
cleanup = onCleanup(@() remove_folder(folder));

[flags, verbose] = flags_of(varargin, folder);
solution_file = fullfile(folder, 'solution.json');
result = run_program([flags, {'--factored', '--solution', solution_file, '--', problem_file(problem, folder)}], verbose, folder);
result = with_solution(result, solution_file);
if isstruct(problem) && isfield(problem, 'K')
    result.sedumi = sedumi_solution(problem.K, result);
end
if verbose
    fprintf('labrun: %s (%s), objective %.10g, KKT error %.2e\n', result.status, result.message, result.objective, result.kkt_error);
end
end

function remove_folder(folder)
if exist('OCTAVE_VERSION', 'builtin')
    confirm_recursive_rmdir(false, 'local');
end
rmdir(folder, 's');
end
