using System.Text;

namespace Specialized.Cli.Tests;

public sealed class InstanceListTests : IDisposable
{
    private readonly Workspace _files = new();

    public void Dispose() => _files.Dispose();

    [Theory]
    [InlineData("a.onnx,p.vnnlib,2.5\nb.onnx,q.vnnlib,60")]
    [InlineData("\r\na.onnx, p.vnnlib, 2.5\r\n\r\n,,\r\n b.onnx ,q.vnnlib,6e1,\r\n")]
    [InlineData("network,property,timeout\na.onnx,p.vnnlib,2.5\n# the second\nb.onnx,q.vnnlib,60\n")]
    [InlineData("Nightly run, March\n\nTime limit (s),VNNLIB,ONNX file\n2.5,p.vnnlib,a.onnx\n60,q.vnnlib,b.onnx\n")]
    [InlineData("sep=;\nNetz;Eigenschaft;Zeit\na.onnx;p.vnnlib;2,5\nb.onnx;q.vnnlib;60\n")]
    [InlineData("a.onnx\tp.vnnlib\t2.5\nb.onnx\tq.vnnlib\t60\n")]
    [InlineData("a.onnx   p.vnnlib 2.5\nb.onnx \t q.vnnlib 60\n")]
    [InlineData("\"a.onnx\",\"p.vnnlib\",\"2,5\"\n\"b.onnx\", \"q.vnnlib\",\"60\"\n")]
    public void Every_spelling_gives_the_same_instances(string text)
    {
        foreach (var encoding in new[] { Encoding.ASCII, Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode })
        {
            File.WriteAllText(_files.PathOf("list.csv"), text, encoding);

            Assert.Equal(
                [(1, "a.onnx", "p.vnnlib", 2.5, null), (2, "b.onnx", "q.vnnlib", 60, null)],
                InstanceList.Read(_files.PathOf("list.csv"))
                    .Select(each => (each.Number, each.Network, each.Property, each.Timeout!.Value.TotalSeconds, each.Fault)));
        }
    }

    [Fact]
    public void Names_keep_their_spaces_commas_and_quotes_and_backslashes_separate_folders()
    {
        var instance = Assert.Single(Read("\"my \"\"best\"\", net.onnx\",specs\\no crash.vnnlib\n"));

        Assert.Equal(("my \"best\", net.onnx", "specs\\no crash.vnnlib", null), (instance.Network, instance.Property, instance.Timeout));
        Assert.Equal(Path.GetFullPath(_files.PathOf("specs/no crash.vnnlib")), Path.GetFullPath(instance.PropertyPath));
    }

    [Theory]
    [InlineData("a.onnx", "needs a network and a property")]
    [InlineData("a.onnx,p.vnnlib,soon", "'soon'")]
    [InlineData("a.onnx,p.vnnlib,-3", "'-3'")]
    [InlineData("a.onnx,p.vnnlib,\"1,200\"", "'1,200'")]
    [InlineData("a.onnx,p.vnnlib,0,5", "fourth column")]
    public void A_bad_row_is_kept_with_its_line_and_cause(string row, string cause)
    {
        var instances = Read($"\n{row}\nb.onnx,q.vnnlib,60\n");

        Assert.Equal(2, instances[0].Fault!.Line);
        Assert.Contains(cause, instances[0].Fault!.Cause);
        Assert.Null(instances[1].Fault);
    }

    private Instance[] Read(string text) => InstanceList.Read(_files.Write("list.csv", text));
}
