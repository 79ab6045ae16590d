using Specialized.Trainer;

if (args is not [var folder])
{
    Console.Error.WriteLine("Makes the project's networks. Usage: dotnet run --project models/Trainer -c Release -- FOLDER");
    return 2;
}

Directory.CreateDirectory(folder);
File.WriteAllBytes(Path.Combine(folder, "pendulum.onnx"), Recipes.Pendulum(width: 24));
File.WriteAllBytes(Path.Combine(folder, "pendulum_small.onnx"), Recipes.Pendulum(width: 12));
File.WriteAllBytes(Path.Combine(folder, "rings.onnx"), Recipes.Rings());
File.WriteAllBytes(Path.Combine(folder, "voter.onnx"), Recipes.Voter());
return 0;
