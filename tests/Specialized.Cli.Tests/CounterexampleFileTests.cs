using SkiaSharp;

namespace Specialized.Cli.Tests;

public sealed class CounterexampleFileTests : IDisposable
{
    private readonly Workspace _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("found.csv")]
    [InlineData("found.NPY")]
    public void Numbers_read_back_with_every_digit(string name)
    {
        var graph = GraphOf(3);
        var found = new Counterexample([-1 / 3.0, 1e-300, 0.1 + 0.2], [0, 0]);
        var file = FileOf(name);

        file.Write(graph, found);

        var samples = new SampleSet(new SampleOptions(file.Path, null, null, ValueRange.Everything, null), graph, CancellationToken.None);
        Assert.Equal(found.Input, Assert.Single(samples.Read()).Values);
        Assert.Null(file.Warning(found));
    }

    [Fact]
    public void A_picture_has_each_colour_in_its_place_and_a_warning()
    {
        var input = new double[3 * 4 * 5];
        input[7] = 1;
        input[40 + 7] = 0.2;
        var found = new Counterexample(input, [0, 0]);
        var file = FileOf("found.png");

        file.Write(GraphOf(3, 4, 5), found);

        using var picture = SKBitmap.Decode(file.Path);
        Assert.Equal((5, 4), (picture.Width, picture.Height));
        Assert.Equal(new SKColor(255, 0, 51), picture.GetPixel(2, 1));
        Assert.Contains("from 0 to 1 to 256 levels", file.Warning(found));
    }

    [Fact]
    public void Another_extension_and_a_picture_of_no_image_are_refused()
    {
        Assert.Contains(".npy, .csv or .png", Assert.Throws<UsageException>(() => FileOf("found.txt")).Message);
        Assert.Contains("[1,5]", Assert.Throws<InputException>(() => FileOf("found.png").RequireFits(GraphOf(5))).Message);
    }

    private CounterexampleFile FileOf(string name) => CounterexampleFile.Of(new FlagValue("--counterexample", _files.PathOf(name)));

    private Graph GraphOf(params int[] shape) => Network.Load(_files.Write("model.onnx", SampleFiles.FirstTwoInputs(shape))).Graph;
}
