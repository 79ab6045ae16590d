namespace Specialized.Cli.Tests;

public sealed class BadUsageTests : IDisposable
{
    private readonly Workspace _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("prove P", "'prove' is not a command")]
    [InlineData("verify P", "--network")]
    [InlineData("verify --network N", "missing")]
    [InlineData("verify P N", "was not expected")]
    [InlineData("verify --tiemout 3 P --network N", "no option '--tiemout'")]
    [InlineData("verify P --network N --timeout", "--timeout")]
    [InlineData("verify P --network N --timeout 0,5", "--timeout takes a number")]
    [InlineData("verify P --network N --timeout -1", "--timeout takes a number")]
    [InlineData("verify P --network N --timeout NaN", "--timeout takes a number")]
    [InlineData("verify P --network N --threads 0", "--threads takes a whole number")]
    [InlineData("verify P --network N --engine 1", "auto, compiled or loaded")]
    [InlineData("verify P --network N --arithmetic float16", "real or float32")]
    [InlineData("verify P --network N --algorithm magic", "not 'magic'")]
    [InlineData("verify P --network N --algorithm auto,reluval", "one algorithm")]
    [InlineData("verify P --network N --domain box", "--domain needs --algorithm ai2")]
    [InlineData("verify P --network N --algorithm reluval --arithmetic float32 --engine loaded", "does not apply")]
    [InlineData("verify P --network N --network N", "one network")]
    [InlineData("verify P --network absent.onnx", "absent.onnx: the file does not exist")]
    [InlineData("verify N --network P", "norm.nnet")]
    [InlineData("bounds P --network N --method magic", "interval, fastlin, crown")]
    [InlineData("run P --out O", "lists no instances")]
    [InlineData("run N --out O", "lists no instances")]
    [InlineData("compile N --class Name", "need --out")]
    [InlineData("compile N --out O --class 2fast", "'2fast'")]
    [InlineData("compile N --out P", "cannot be written")]
    [InlineData("supports", "exactly one")]
    public void Is_refused_in_one_line(string command, string words)
    {
        var arguments = command.Split(' ').Select(word => word switch
        {
            "P" => _files.Property("3"),
            "N" => _files.Network,
            "O" => _files.PathOf("out"),
            _ => word,
        });

        ToolRun.Of([.. arguments]).AssertRefused(words);
        Assert.False(Directory.Exists(_files.PathOf("out")));
    }

    [Fact]
    public void An_unbounded_input_is_refused()
    {
        var property = _files.Write("open.vnnlib",
            "(declare-const X_0 Real) (declare-const X_1 Real) (declare-const Y_0 Real) (assert (>= Y_0 1))");

        ToolRun.Of("verify", property, "--network", _files.Network).AssertRefused("open.vnnlib", "X_0");
    }

    [Fact]
    public void An_unforeseen_exception_is_an_internal_failure() =>
        Assert.Equal(3, Failure.Of(new AggregateException(new InvalidOperationException("broken"))).Status);
}
