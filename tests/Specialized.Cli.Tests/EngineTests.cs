namespace Specialized.Cli.Tests;

/// <summary>Each test has a network of its own shape, since networks of one shape share a compilation.</summary>
public sealed class EngineTests : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Workspace _files = new();
    private readonly ProgressDisplay _display = new(new Terminal(TextWriter.Null, TextWriter.Null));

    public void Dispose()
    {
        _files.Dispose();
        _display.Dispose();
    }

    [Fact]
    public void A_slow_analysis_starts_again_compiled_with_the_time_left_and_the_next_one_starts_compiled()
    {
        var runs = new List<(bool IsCompiled, TimeSpan? TimeLeft)>();
        int Analyse(Problems.Problem problem)
        {
            runs.Add((problem.Topology.IsCompiled, problem.TimeLeft));
            Assert.True(problem.Topology.IsCompiled || problem.Cancellation.WaitHandle.WaitOne(Patience));
            problem.ThrowIfStopped();
            return runs.Count;
        }

        Assert.Equal(2, QueryOf(width: 11, Engine.Auto).Analyse(_display, Analyse));
        Assert.Equal(3, QueryOf(width: 11, Engine.Auto).Analyse(_display, Analyse));

        Assert.Equal([false, true, true], runs.Select(run => run.IsCompiled));
        Assert.True(runs[1].TimeLeft < runs[0].TimeLeft - TimeSpan.FromSeconds(0.2));
    }

    [Fact]
    public void A_final_answer_stands_even_as_the_compile_ends()
    {
        var query = QueryOf(width: 13, Engine.Auto);

        Assert.True(query.Analyse(_display, problem => problem.Cancellation.WaitHandle.WaitOne(Patience), isFinal: _ => true));
        Assert.False(query.Used!.IsCompiled);
    }

    [Fact]
    public void The_time_limit_covers_compiling()
    {
        var result = QueryOf(width: 19, Engine.Compiled, seconds: 0).Verify(new Auto(), _display);

        Assert.Equal((Verdict.Unknown, true), (result.Verdict, result.TimedOut));
    }

    private Query QueryOf(int width, Engine engine, double seconds = 3600)
    {
        var graph = NetworkReader.Read("random.onnx", RandomOnnx.Dense(seed: 1, 2, width, 1), null);
        var settings = new Settings(new VerifyOptions { Timeout = TimeSpan.FromSeconds(seconds) }, engine, PhysicalUnits: false);
        return new Query(new Engines("random.onnx", graph), Property.Load(_files.Property("0")), settings, CancellationToken.None);
    }
}
