namespace Specialized.Cli;

internal sealed class CompareCommand : ToolCommand
{
    // On a network with fewer multiply-adds than this, all the algorithms together end before a compile would.
    private const int MostLoadedCost = 1000;

    private static readonly TimeSpan UsualTimeout = TimeSpan.FromSeconds(10);

    public CompareCommand(Catalog catalog)
        : base("compare", "Run many algorithms on one problem, and list each one's verdict, time and reason.")
    {
        AddArgument("PROPERTY", "A VNN-LIB 1.0 or 2.0 file, which describes the unsafe set.");
        AddValues("--network", "[NAME=]FILE", "An ONNX or .nnet file, plain or gzipped.", required: true);
        AddSettings("The time limit of each algorithm. Default: 10.");
        AddJson();
        AddAlgorithms(catalog, "Names with commas between them. Default: all.");
    }

    public override int Run(Invocation call)
    {
        var algorithms = call.Catalog.ChooseAlgorithms(call, unlessGiven: "all");
        var query = Query.Read(call, isOnlyAboutProperty: true);
        var options = query.Options with { Timeout = query.Options.Timeout ?? UsualTimeout };
        var rows = new List<(string Name, Result Result)>();
        using (var display = new ProgressDisplay(call.Terminal))
        {
            display.Enter("preparing the network");
            var cost = query.Graph.Layers.SelectMany(layer => layer.Terms).Sum(term => term.Map.Cost);
            var network = query.ChooseNetwork(isWorthCompiling: cost > MostLoadedCost);
            foreach (var (algorithm, spelling) in algorithms.TakeWhile(_ => !call.Cancellation.IsCancellationRequested))
            {
                display.Enter($"{spelling}, {rows.Count + 1} of {algorithms.Length}");
                WarmUp.Run(algorithm, options, call.Cancellation);
                rows.Add((spelling, Verify(network, query, algorithm, options with { Progress = display }, call.Cancellation)));
            }
        }

        if (call.WantsJson)
        {
            Json.Write(call.Terminal, Json.Array(rows, row =>
            {
                var answer = Json.Of(row.Result);
                answer.Insert(0, "algorithm", row.Name);
                return answer;
            }));
        }
        else
        {
            Tables.Write(call.Terminal, ["algorithm", "verdict", "time", "reason"],
                rows.Select(row => new[] { row.Name, Words.Verdict(row.Result), Words.Duration(row.Result.Elapsed), Remark(row.Result) }));
        }

        // Reading the query has warned of the element type.
        var warnings = rows.SelectMany(row => row.Result.Warnings).Where(warning => warning.Kind != WarningKind.ElementType);
        foreach (var warning in warnings.Select(warning => warning.Message).Distinct())
        {
            call.Terminal.Say($"warning: {warning}");
        }

        string Names(Verdict verdict) => string.Join(", ", rows.Where(row => row.Result.Verdict == verdict).Select(row => row.Name));
        call.Cancellation.ThrowIfCancellationRequested();
        return (Names(Verdict.Holds), Names(Verdict.Violated)) is ({ Length: > 0 } proven, { Length: > 0 } violated)
            ? throw new InvalidOperationException(
                $"the algorithms disagree: a proof from {proven}, and a replayed counterexample from {violated}")
            : ExitStatus.Success;
    }

    private static Result Verify(Network network, Query query, Algorithm algorithm, VerifyOptions options, CancellationToken cancellation)
    {
        try
        {
            return query.Completed(network.Verify(query.Property, algorithm, options, cancellation));
        }
        catch (NotApplicableException refusal)
        {
            return Result.Unknown(refusal.Message) with { Arithmetic = query.Arithmetic };
        }
    }

    private static string Remark(Result result)
    {
        var remark = result.Verdict switch
        {
            Verdict.Holds when result.IsVacuous => "holds vacuously",
            Verdict.Holds => result.ReliesOnSolverTolerances ? "proven within the solver's tolerances" : "proven",
            Verdict.Violated => "a replayed counterexample",
            _ => result.Reason!,
        };
        return result.SafeRadius is { } radius ? $"{remark}; safe within a radius of {BoundText.Lower(radius, 4)}" : remark;
    }
}
