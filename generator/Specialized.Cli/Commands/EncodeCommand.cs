namespace Specialized.Cli;

internal sealed class EncodeCommand : ToolCommand
{
    private const int MostFiles = 256;

    // Far below any solver's tolerance, and worth dropping: solvers simplify equations, but not narrow ranges.
    private const double NegligibleSlack = 1e-9;

    public EncodeCommand()
        : base("encode", "Write a network and a property as an .lp or .mps file for another solver.")
    {
        AddQuery();
        AddValue("--out", "FILE", "The .lp or .mps file. A property with several cases gives NAME-1, NAME-2 and so on.", required: true);
        AddValue("--encoding", "NAME",
            "mixed-integer or big-m (exact); triangle, parallel or slack; fixed or relaxed. Default: mixed-integer.");
        AddValue("--objective", "NAME", "feasibility, margin, distance-inf, distance-1 or slack-sum. Default: feasibility.");
        AddValue("--method", "NAME", "How to bound the neurons, as in 'bounds'. Default: crown.");
        AddValue("--case", "N", "Write only this case of the property, counted from 1.");
    }

    private enum Form
    {
        MixedInteger,
        BigM,
        Triangle,
        Parallel,
        Slack,
        Fixed,
        Relaxed,
    }

    public override int Run(Invocation call)
    {
        var path = call.Path("--out");
        var extension = Path.GetExtension(path);
        Action<LinearProgram, TextWriter> write = extension.ToUpperInvariant() switch
        {
            ".LP" => LpFormat.Write,
            ".MPS" => MpsFormat.Write,
            _ => throw call.Value("--out")!.Refusal("a file name that ends in .lp or .mps"),
        };
        var form = call.Value("--encoding")?.Choice<Form>() ?? Form.MixedInteger;
        string[] objectives = ["feasibility", "margin", "distance-inf", "distance-1", "slack-sum"];
        var objective = objectives[call.Value("--objective")?.IndexIn(objectives) ?? 0];
        if (objective == "slack-sum" && form != Form.Slack)
        {
            throw new UsageException("--objective slack-sum needs --encoding slack");
        }

        var method = call.Value("--method") is { } name ? call.Catalog.ChooseMethod(name) : BoundMethod.Crown;
        var only = call.Value("--case")?.Integer(1);
        var query = Query.Read(call);
        using var problem = query.ChooseNetwork().Pose(query.Property, query.Options, call.Cancellation);
        CheckApplies(problem, form);
        var cases = Choose(problem, only);
        var bounds = method.Compute(problem, Coverage.Outputs)!;
        foreach (var (index, @case) in cases.Index())
        {
            using var text = new StringWriter();
            write(Encode(problem, @case, bounds, form, objective), text);
            var file = cases.Length == 1 ? path : $"{path[..^extension.Length]}-{index + 1}{extension}";
            OutputFile.Write(file, text.ToString());
            call.Terminal.Out.WriteLine(file);
        }

        var proof = objective switch { "margin" => "has a minimum above 0", _ => "is infeasible" };
        call.Terminal.Say(form is Form.Fixed or Form.Relaxed
            ? "this encoding covers only the activation pattern at the centre of the inputs"
            : $"{(only is null ? "the property holds if every" : "this case is safe if its")} program {proof}");
        return ExitStatus.Success;
    }

    private static void CheckApplies(Problem problem, Form form)
    {
        if (problem.Arithmetic == Arithmetic.Float32 || form is not (Form.Triangle or Form.Parallel))
        {
            OrTools.Applicability.Check(problem, "this encoding", readsOutputValues: false);
        }
    }

    private static Case[] Choose(Problem problem, int? only)
    {
        var cases = problem.Cases().Skip((only ?? 1) - 1).Take(only is null ? MostFiles + 1 : 1).ToArray();
        return cases.Length switch
        {
            0 when only is not null => throw new UsageException($"the property has fewer than {only} cases"),
            0 => throw new InputException(problem.Specification.File, null, "no input meets its conditions, so there is nothing to encode"),
            > MostFiles => throw new UsageException($"the property has over {MostFiles} cases; choose one with --case"),
            _ => cases,
        };
    }

    private static LinearProgram Encode(Problem problem, Case @case, NeuronBounds everywhere, Form form, string objective)
    {
        var bounds = everywhere.Clone();
        var centre = @case.Box.Centre();
        var trace = new Trace(problem.Topology);
        bounds.SetInputs(@case.Box);
        Array.ConvertAll(bounds.Slack, slack => slack < NegligibleSlack ? 0 : slack).CopyTo(bounds.Slack, 0);
        trace.Evaluate(centre);
        bool IsActive(Unit unit) => trace.Sums(unit.Layer)[unit.Neuron] > 0;
        var relu = form switch
        {
            Form.MixedInteger => ReluEncodings.MixedInteger,
            Form.BigM => ReluEncodings.BigM(NSVerify.LeastM(bounds)),
            Form.Triangle => ReluEncodings.Triangle,
            Form.Parallel => ReluEncodings.Parallel,
            Form.Slack => ReluEncodings.Slack,
            Form.Fixed => ReluEncodings.Fixed(IsActive),
            _ => ReluEncodings.Relaxed(IsActive),
        };

        var encoding = new NetworkEncoding(bounds, relu, problem.ThrowIfStopped);
        var inMargin = @case.Constraints.ToLookup(constraint => objective == "margin" && constraint.HasOutputs);
        encoding.Require(inMargin[false]);
        switch (objective)
        {
            case "margin" when inMargin.Contains(true):
                encoding.MinimiseMargin([.. inMargin[true]]);
                break;
            case "distance-inf" or "distance-1":
                encoding.MinimiseDisturbance(centre, objective == "distance-1" ? Norm.L1 : Norm.Infinity);
                break;
            case "slack-sum":
                encoding.MinimiseSlacks(encoding.Pattern(trace));
                break;
        }

        return encoding.Program;
    }
}
