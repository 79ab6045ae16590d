namespace Specialized.Cli;

internal sealed class MonotoneCommand : VerdictCommand
{
    public MonotoneCommand()
        : base("monotone", "Decide whether an output never falls as one input rises: unsat if so, or sat with two inputs.")
    {
        AddValue("--network", "FILE", "An ONNX or .nnet file, plain or gzipped.", required: true);
        AddWithin();
        AddValue("--input", "K", "The input that rises, counted from 0. The others stay as they are.", required: true);
        AddValue("--of", "J", "The output, counted from 0. Default: every one.");
        AddSwitch("--decreasing", "The output never rises instead.");
        AddSettings("Give up after this long, reading and compiling included.");
        AddAnswerOptions();
    }

    public override int Run(Invocation call) => Answer(call, new Auto(), (settings, start) =>
    {
        var engines = new NetworkFile(call.Path("--network"), Settings.ReadOptionsOf(call)).Whole;
        var network = engines.Loaded;
        var input = call.Value("--input")!.Integer(0, network.InputCount - 1);
        int[] outputs = call.Value("--of") is { } output
            ? [output.Integer(0, network.OutputCount - 1)]
            : [.. Enumerable.Range(0, network.OutputCount)];
        var question = Relations.Monotonicity(network, ReadWithin(call, network), input, outputs, call.Has("--decreasing"));
        return Query.Of(call, Engines.Together(engines, engines), new Property(question), settings, start);
    });
}
