function [f, x, u, iflag, niter, feas] = penbmim(pen)
%PENBMIM Solve PENBMI's struct with labrun. YALMIP calls this as its solver 'penbmi'.
%   [F, X, U, IFLAG, NITER, FEAS] = PENBMIM(PEN) returns the objective, the point and the
%   multipliers: those of the rows, then the lower triangle of each block's by columns.
%
%   IFLAG  0 optimal; 1 inaccurate; 2 proved infeasible; 3 stalled, or infeasible only
%          locally; 4 out of iterations or time; 6 unbounded, or an error during the run
%   NITER  outer iterations, Newton steps, NaN, seconds
%   FEAS   the KKT error; the error in feasibility, twice; that in complementarity, twice
%
%   The global cell array LABRUN_OPTIONS may hold names and values for LABRUN_SOLVE.
%
%   See also LABRUN_SOLVE.

global LABRUN_OPTIONS
if nargin == 0 || ~isfield(pen, 'vars')
    error('labrun:input', 'penbmim takes PENBMI''s struct pen; give any other problem to labrun_solve');
end
if ~isempty(LABRUN_OPTIONS) && ~iscell(LABRUN_OPTIONS)
    error('labrun:input', 'LABRUN_OPTIONS must be a cell array, such as {''starts'', 20}');
end
options = [options_of(pen), reshape(LABRUN_OPTIONS, 1, [])];
result = labrun_solve(pen, options{:});

f = result.objective;
x = result.x.';
u = result.u.'; % YALMIP joins it to another row
iflag = flag_of(result);
niter = [result.outer_iterations, result.newton_steps, NaN, result.seconds];
errors = result.errors;
feas = [result.kkt_error, errors.feasibility, errors.feasibility, errors.complementarity, errors.complementarity];
end

function options = options_of(pen)
% YALMIP always sends its defaults, which suit PENBMI's own method. So only limits below
% them count, and those choose the multiplier method, whose iterations they count.
default_limits = [50, 100];
limits = [entry(pen, 'ioptions', 2, Inf), entry(pen, 'ioptions', 3, Inf)];
settings = {};
if any(limits < default_limits)
    limits = max(1, min(limits, intmax('int32')));
    settings = {'method', 'multiplier', 'method.max_outer', limits(1), 'method.max_inner', limits(2), 'method.retries', 0};
end
% A precision above labrun's own tolerance could only cost the status 'optimal'.
precision = entry(pen, 'foptions', 4, Inf);
if precision > 0 && precision < 1e-7
    settings = [settings, {'stop.tolerance', precision}];
end
options = {'settings', settings, 'verbose', entry(pen, 'ioptions', 4, 0) > 0};
end

function value = entry(pen, field, index, default)
value = default;
if isfield(pen, field) && numel(pen.(field)) >= index
    value = double(pen.(field)(index));
end
end

function iflag = flag_of(result)
switch result.status
    case 'optimal'
        iflag = 0;
    case 'inaccurate'
        iflag = 1;
    case 'stalled'
        iflag = 3;
    case 'infeasible'
        % YALMIP's users, and its own bisection and branching, take 2 for a proof.
        iflag = 3;
        if isfield(result, 'proof') && strcmp(result.proof, 'certificate')
            iflag = 2;
        end
    case {'iteration_limit', 'time_limit'}
        iflag = 4;
    otherwise
        iflag = 6;
end
end
