using Google.OrTools.LinearSolver;

namespace Specialized.OrTools;

/// <summary>
/// Solves one program again and again as it changes, each time from the last basis. One thread's. It answers the
/// problem's time limit and cancellation at once: a solve that may be long runs on a thread of its own, which is
/// interrupted and left to end by itself.
/// </summary>
internal sealed class ProgramSolver : IDisposable
{
    // A smaller linear program nearly always ends within the first slice, and a thread would cost more than its solve.
    private const int MostEntriesOnCallersThread = 30_000;

    private static readonly TimeSpan Slice = TimeSpan.FromMilliseconds(100);
    private static readonly TimeSpan Poll = TimeSpan.FromMilliseconds(20);
    private static readonly TimeSpan Longest = TimeSpan.FromDays(1000);

    private readonly Problem _problem;
    private readonly LinearProgram _program;
    private readonly bool _isMixedInteger;
    private readonly Solver _solver;
    private readonly MPSolverParameters _parameters = new();
    private readonly ScaledModel _model;
    private Task<Solver.ResultStatus>? _running;

    /// <param name="problem">Supplies the clock and the seed.</param>
    /// <param name="program">Has all its binary variables already; anything else may change between solves.</param>
    public ProgramSolver(Problem problem, LinearProgram program)
    {
        _problem = problem;
        _program = program;
        _isMixedInteger = program.Columns.Exists(column => column.IsBinary);
        _solver = Solver.CreateSolver(_isMixedInteger ? "SCIP" : "GLOP");
        _solver.SuppressOutput();
        _model = new ScaledModel(program, _solver);
        if (_isMixedInteger)
        {
            _parameters.SetDoubleParam(MPSolverParameters.DoubleParam.RELATIVE_MIP_GAP, 0);
        }
        else
        {
            // Presolving would throw the last basis away.
            _parameters.SetIntegerParam(MPSolverParameters.IntegerParam.PRESOLVE, (int)MPSolverParameters.PresolveValues.PRESOLVE_OFF);

            // With many inputs, the dual simplex flips hundreds of their bounds in one step, where the primal takes a
            // step for each.
            var method = program.Columns.Count > 2 * program.Rows.Count
                ? MPSolverParameters.LpAlgorithmValues.DUAL
                : MPSolverParameters.LpAlgorithmValues.PRIMAL;
            _parameters.SetIntegerParam(MPSolverParameters.IntegerParam.LP_ALGORITHM, (int)method);
        }
    }

    /// <summary>
    /// Some answer so far was the solver's word, and not checked: an infeasibility, or a mixed-integer bound.
    /// </summary>
    public bool WasTrusted { get; private set; }

    /// <exception cref="OperationCanceledException">The problem was stopped.</exception>
    public Solution Solve(EarlyStop stop = default)
    {
        _problem.ThrowIfStopped();
        if (_program.Columns.Exists(column => column.Bounds.Lower > column.Bounds.Upper))
        {
            return Solution.Infeasible;
        }

        var deadline = _problem.Elapsed + (stop.Budget < Longest ? stop.Budget.Value : Longest);
        _model.Update(_problem.ThrowIfStopped);
        if (_isMixedInteger)
        {
            _solver.SetSolverSpecificParametersAsString(ScipSettings(stop));
        }

        var status = Run(deadline);
        _problem.ThrowIfStopped();
        WasTrusted |= _isMixedInteger || status == Solver.ResultStatus.INFEASIBLE;
        return status switch
        {
            Solver.ResultStatus.INFEASIBLE => Solution.Infeasible,
            Solver.ResultStatus.OPTIMAL or Solver.ResultStatus.FEASIBLE when _isMixedInteger =>
                new Solution(_model.BestBound() is var bound && double.IsFinite(bound) ? bound : double.NegativeInfinity, _model.Values()),
            Solver.ResultStatus.OPTIMAL => new Solution(_program.DualBound(_model.Duals()), _model.Values()),
            _ => Solution.Unfinished,
        };
    }

    public void Dispose()
    {
        if (_running is { IsCompleted: false } running)
        {
            new Thread(() => Release(running)) { IsBackground = true }.Start();
        }
        else
        {
            Release(Task.CompletedTask);
        }
    }

    private void Release(Task running)
    {
        // An interruption that arrives before the solver has started is lost, so it is repeated.
        while (!running.IsCompleted)
        {
            _solver.InterruptSolve();
            Task.WaitAny([running], Poll);
        }

        _solver.Dispose();
        _parameters.Dispose();
    }

    // SCIP would otherwise take Ctrl-C for itself, and say so on standard output. Its presolver can cut off true
    // counterexamples when weights differ greatly in size, and its cuts cost more than the branching they save.
    // Tightening a bound through a row divides by a weight, and a tiny one magnifies the tolerance until a feasible
    // program looks infeasible.
    private string ScipSettings(EarlyStop stop) => FormattableString.Invariant($"""
        misc/catchctrlc = FALSE
        randomization/randomseedshift = {_problem.Options.Seed & 0xFFFFFF}
        limits/absgap = {Math.Min(stop.Gap / _model.ObjectiveScale, 1):R}
        limits/solutions = {(stop.AtFirstPoint ? 1 : -1)}
        presolving/maxrounds = 0
        constraints/linear/tightenboundsfreq = -1
        separating/maxrounds = 0
        separating/maxroundsroot = 0
        """);

    private Solver.ResultStatus Run(TimeSpan deadline)
    {
        void Limit(TimeSpan most)
        {
            var limit = new[] { most, deadline - _problem.Elapsed, _problem.TimeLeft + Poll ?? most }.Min();
            _solver.SetTimeLimit(Math.Max(1, (long)limit.TotalMilliseconds));
        }

        if (!_isMixedInteger && _model.EntryCount <= MostEntriesOnCallersThread)
        {
            Limit(Slice);
            if (_solver.Solve(_parameters) is var status and (Solver.ResultStatus.OPTIMAL or Solver.ResultStatus.INFEASIBLE))
            {
                return status;
            }
        }

        Limit(Longest);
        _running = Task.Factory.StartNew(
            () => _solver.Solve(_parameters), CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        while (Task.WaitAny([_running], Poll) < 0)
        {
            _problem.ThrowIfStopped();
        }

        return _running.GetAwaiter().GetResult();
    }
}
